"""What a plugin says about itself."""

from typing import Any, Literal, get_args

import attrs

from reorderkit_core.contract.data import Search
from reorderkit_core.contract.examples import Estimator

Need = Literal["classes", "trees"]
"""An input that a plugin can ask for besides the aligned text: word classes or parse trees."""


def _within(low: int, high: int) -> Any:
    return [attrs.validators.ge(low), attrs.validators.le(high)]


@attrs.frozen(kw_only=True)
class RuleLimits:
    """Limits on the rules with gaps that are extracted in training (Chiang 2007)."""

    gaps: int = attrs.field(default=2, validator=_within(0, 2))
    """The most gaps in a rule, from 0 to 2."""
    phrase_length: int = attrs.field(default=10, validator=_within(1, 255))
    """A rule is cut from a phrase pair whose source and target each have at most so many words."""
    symbols: int = attrs.field(default=5, validator=_within(1, 255))
    """The most words and gaps on a rule's source side."""
    gap_words: int = attrs.field(default=2, validator=_within(1, 255))
    """The fewest source words that are cut out for a gap."""


def _as_range(gain: float | tuple[float, float]) -> tuple[float, float]:
    low, high = gain if isinstance(gain, tuple | list) else (gain, gain)
    return float(low), float(high)


@attrs.frozen(kw_only=True)
class Claim:
    """The gain that a paper reports for a plugin's model over a baseline.

    A comparison that includes both systems shows the gain that it measured beside the paper's.
    """

    paper: str
    """The paper's authors and year."""
    baseline: str
    """The plugins that replace this one in the paper's baseline, written as in a spec. The rest of
    the system stays the same. It is empty if the baseline only leaves this plugin out."""
    gain: tuple[float, float] = attrs.field(converter=_as_range)
    """The gain in BLEU. Give one number, or the lowest and the highest gain over the paper's test
    sets."""
    corpus: str = ""
    """The corpus on which the paper measured the gain."""


@attrs.frozen(kw_only=True)
class Description:
    """What a plugin is and what it needs. The hook `describe` returns it."""

    name: str
    """The plugin's name in specs. The entry point of its package has the same name."""
    summary: str
    """One line that says what the plugin does."""
    paper: str = ""
    """The authors and year of the model's paper. Separate several papers with semicolons."""
    claims: tuple[Claim, ...] = attrs.field(
        default=(), validator=attrs.validators.deep_iterable(attrs.validators.instance_of(Claim))
    )
    """The gains that were published for the model with the plugin's current options."""
    searches: tuple[Search, ...] = ("stack", "chart")
    """The searches that the plugin works with."""
    needs: tuple[Need, ...] = attrs.field(
        default=(), validator=attrs.validators.deep_iterable(attrs.validators.in_(get_args(Need)))
    )
    """The inputs that the plugin needs besides the aligned text. "classes" are word classes for
    both languages, and "trees" are parse trees of the source, with tags."""
    optional: tuple[Need, ...] = ()
    """The entries of `needs` that the plugin uses only if the user provides them. You may also list
    the needs of a plugin in `builds_on`. If "trees" are missing, word classes are used in place of
    tags."""
    rules: RuleLimits | None = None
    """If given, the system translates with rules with gaps in place of phrase pairs, and extracts
    the rules within these limits. See `Grammar`."""
    builds_on: tuple[str, ...] = ()
    """The specs of other plugins that must be trained for this one. Their own scorers are not used.

    This plugin's `integrate` finds their fitted models in `models`, under the keys `PLUGIN.KIND`.
    """
    estimators: tuple[type[Estimator], ...] = ()
    """The subclasses of `Estimator` that the plugin defines. A saved model can load one of the
    plugin's classes only if it is listed here."""
    trained_by: tuple[str, ...] | None = None
    """The names of the options that affect training. If you set this field, training must depend
    neither on your other options nor on the choice of search. Systems with the same values for
    these options then share one fitted model, which an experiment keeps on disk."""
    libraries: tuple[str, ...] = ()
    """The pip names of the packages whose versions can change the plugin's results. A comparison
    records their versions in its signature."""
    lacks: str = ""
    """If the plugin cannot run on this machine, a message that says what to install. A spec that
    names the plugin is then refused with this message."""
