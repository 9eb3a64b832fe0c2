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


def _as_range(gain: float | tuple[float, float]) -> tuple[float, float]:
    low, high = gain if isinstance(gain, tuple | list) else (gain, gain)
    return float(low), float(high)


@attrs.frozen(kw_only=True)
class Claim:
    """A paper's published gain. A comparison that has both rows sets its own gain beside it."""

    paper: str
    baseline: str
    """What stands in the plugin's place in the paper's baseline, as in a spec. It may be empty."""
    gain: tuple[float, float] = attrs.field(converter=_as_range)
    """In BLEU: one number, or the lowest and the highest over the paper's test sets."""
    corpus: str = ""
    """What the paper measured it on."""


@attrs.frozen(kw_only=True)
class Description:
    name: str
    """The name in system specs, and of the entry point."""
    summary: str
    """One line."""
    paper: str = ""
    """Its authors and year. Several papers are separated by semicolons."""
    claims: tuple[Claim, ...] = attrs.field(
        default=(), validator=attrs.validators.deep_iterable(attrs.validators.instance_of(Claim))
    )
    """What was published for the model with these options."""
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
