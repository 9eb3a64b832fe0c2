"""How hard a search looks."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.sources import Readable
from reorderkit.runtime.quota import free_memory
from reorderkit_core import ReorderkitError

BYTES_PER_PAIR = 80
"""Tables of jumps and of order have a cell for every two words of a sentence."""


def _at_least(low: int, high: int = 10**9) -> Any:
    def check(_settings: object, field: "attrs.Attribute[float]", value: float) -> None:
        name = field.name.replace("_", "-")
        if not value >= low:
            raise ReorderkitError(f"--{name} must be at least {low}, not {value}.")
        if value > high or not isinstance(value, numbers.Integral):
            raise ReorderkitError(f"--{name} must be a whole number up to {high:,}, not {value}.")

    return check


def _is_ratio(_settings: object, _field: object, value: float) -> None:
    if not 0 <= value <= 1:
        raise ReorderkitError(f"--threshold is a ratio from 0 to 1, not {value}.")


@attrs.frozen(kw_only=True)
class SearchSettings:
    beam: int = attrs.field(default=defaults.BEAM, validator=_at_least(1))
    """The most hypotheses in a stack, or items in a cell of the chart."""
    pop_limit: int = attrs.field(default=0, validator=_at_least(0))
    """The most candidates that cube pruning takes for a stack or a cell.

    With 0, the stack search tries all, and the chart takes a multiple of `beam`.
    """
    threshold: float = attrs.field(default=defaults.THRESHOLD, validator=_is_ratio)
    """Drop hypotheses less probable than this times the best beside them. 0 drops none."""
    distortion_limit: int = attrs.field(default=defaults.DISTORTION_LIMIT, validator=_at_least(-1))
    """The stack search's longest jump, in source words. -1 is no limit."""
    span_limit: int = attrs.field(default=defaults.SPAN_LIMIT, validator=_at_least(1))
    """The most source words that an inversion in the chart may span."""
    table_limit: int = attrs.field(default=defaults.TABLE_LIMIT, validator=_at_least(0))
    """The most translations of a source phrase. 0 is no limit."""
    drop_unknown: bool = False
    """Leave unknown words out, instead of copying them."""
    max_words: int = attrs.field(
        default=defaults.MAX_INPUT_WORDS, validator=_at_least(1, defaults.LONGEST_INPUT)
    )
    """Longer input is refused."""
    mbr: int = attrs.field(default=0, validator=_at_least(0, 10_000))
    """A single translation is the one of least Bayes risk among so many. 0 takes the best."""
    candidates: int = attrs.field(default=defaults.CANDIDATES, validator=_at_least(1, 10_000))
    """So many of the search's translations go to a second pass, if the system has one."""

    @property
    def pops(self) -> int:
        return self.pop_limit or defaults.POPS_PER_ITEM * self.beam

    @property
    def margin(self) -> float:
        """The threshold as a difference of scores."""
        return -math.log(self.threshold) if self.threshold else math.inf

    def check_length(self, line: str, place: str) -> None:
        if (length := len(tokens(line))) > self.max_words:
            raise ReorderkitError(
                f"{place} has {length:,} words, and the limit is {self.max_words:,}. "
                "Split it into sentences, or raise --max-words."
            )
        if length > defaults.MAX_INPUT_WORDS:
            needed, free = BYTES_PER_PAIR * length**2, free_memory()
            if needed > free:
                raise ReorderkitError(
                    f"{place} has {length:,} words, which may take {needed / 2**30:.1f} GB, and "
                    f"{free / 2**30:.1f} are free. Split it into sentences, as --sentences does."
                )

    def check_lengths(self, lines: Sequence[str], file: Readable) -> None:
        for number, line in enumerate(lines, 1):
            self.check_length(line, f"{file}, line {number}")

    def changed(self, **changes: Any) -> "SearchSettings":
        """A copy with the changes that are not None."""
        return attrs.evolve(self, **{k: v for k, v in changes.items() if v is not None})
