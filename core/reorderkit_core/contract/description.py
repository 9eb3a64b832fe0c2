"""What a plugin says about itself."""

from typing import Any, Literal, get_args

import attrs

from reorderkit_core.contract.data import Search
from reorderkit_core.contract.examples import Estimator

Need = Literal["classes", "trees"]


def _within(low: int, high: int) -> Any:
    return [attrs.validators.ge(low), attrs.validators.le(high)]


@attrs.frozen(kw_only=True)
class RuleLimits:
    """Which rules with gaps are extracted (Chiang 2007)."""

    gaps: int = attrs.field(default=2, validator=_within(0, 2))
    phrase_length: int = attrs.field(default=10, validator=_within(1, 255))
    """The most words on either side of the phrase pair that a rule is cut from."""
    symbols: int = attrs.field(default=5, validator=_within(1, 255))
    """The most words and gaps on a rule's source side."""
    gap_words: int = attrs.field(default=2, validator=_within(1, 255))
    """The fewest source words that are cut out for a gap."""


@attrs.frozen(kw_only=True)
class Description:
    name: str
    """The name in system specs, and of the entry point."""
    summary: str
    """One line."""
    paper: str = ""
    searches: tuple[Search, ...] = ("stack", "chart")
    needs: tuple[Need, ...] = attrs.field(
        default=(), validator=attrs.validators.deep_iterable(attrs.validators.in_(get_args(Need)))
    )
    """Inputs beyond the aligned text: word "classes" of both sides, source "trees" with tags."""
    optional: tuple[Need, ...] = ()
    """Needs, also of the plugins that it builds on, that it can do without.
    Without "trees", word classes stand in for tags."""
    rules: RuleLimits | None = None
    """If given, the system translates with such rules in place of phrases. See `Grammar`."""
    builds_on: tuple[str, ...] = ()
    """Plugins, written as in a spec, that are trained for this one but do not decode.

    Their models reach this plugin's `integrate` under the keys `PLUGIN.KIND`.
    """
    estimators: tuple[type[Estimator], ...] = ()
    """The plugin's own estimator classes. A stored model can name no other class."""
    trained_by: tuple[str, ...] | None = None
    """If given, only these options bear on training, and the search does not. Systems that agree
    in them share one fit, which an experiment keeps on disk."""
    libraries: tuple[str, ...] = ()
    """Packages, as pip names them, whose versions can change its results. A comparison's signature
    gives those versions."""
    lacks: str = ""
    """If it cannot run here: what to install. Naming it in a spec is then refused with this."""
