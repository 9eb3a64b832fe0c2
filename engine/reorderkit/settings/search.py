"""How hard a search looks."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from reorderkit.settings.fields import LARGEST, refusal, setting

LONGEST_INPUT = 10_000
BYTES_PER_PAIR = 80
"""Tables of jumps and of order have a cell for every two words of a sentence."""
POPS_PER_ITEM = 20
STACK_BEAM, CHART_BEAM = 50, 20
"""The narrowest beams that lose under 0.1 BLEU on dev, on average over the corpora. They often miss
the best-scoring translation of a long sentence, but that is seldom the better one."""
CHART_THRESHOLD = 0.015
"""A cell's items cover the same words, so their scores compare well, and it can be tight."""


def _search(default: float, help: str, low: int, high: int = LARGEST, shown: str = "{}") -> Any:
    shown = f"the model's own, but for a new model {shown.format(default)}"
    return setting("Search", default, help, within=(low, high), shown=shown)


@attrs.frozen(kw_only=True)
class SearchSettings:
    """The settings of the search, which a model stores as its defaults.

    The table under "Settings" explains each field.
    """

    beam: int = _search(
        STACK_BEAM,
        "The number of partial translations to keep in each stack, or for each span of the chart.",
        1,
        shown=f"{{}}, or in the chart search {CHART_BEAM}",
    )
    pop_limit: int = _search(
        0,
        "Use cube pruning, which tries only the N most promising candidates for each "
        "stack, or for each span of the chart.",
        0,
        shown=f"off, or {POPS_PER_ITEM} times the beam in the chart search",
    )
    threshold: float = _search(
        1e-5,
        "Drop a partial translation that is less than X times as probable as the best "
        "of its stack or span.",
        0,
        1,
        f"{{}}, or in the chart search {CHART_THRESHOLD}",
    )
    distortion_limit: int = _search(
        6,
        "The longest jump, in words, that the stack search may make. -1 means no limit.",
        -1,
        shown="it is chosen from the jumps in the corpus",
    )
    span_limit: int = _search(
        20, "The longest span, in words, that the chart search may invert.", 1
    )
    table_limit: int = _search(
        20, "The number of translations to try for each source phrase. 0 means all.", 0
    )
    drop_unknown: bool = setting(
        "Search",
        False,
        "Leave unknown words out of the translation. Otherwise they are copied into it.",
        shown="as the model was trained",
        spellings=("--drop-unknown/--copy-unknown",),
    )
    max_words: int = _search(
        1000, "Refuse to translate a sentence of more than N words.", 1, LONGEST_INPUT
    )
    mbr: int = _search(
        0,
        "Of the N best translations, output the one most like the others (minimum Bayes "
        "risk). 0 turns this off.",
        0,
        10_000,
    )
    candidates: int = _search(
        50,
        "The number of translations that the search hands to a second pass, which "
        "scores them again.",
        1,
        10_000,
    )

    @property
    def pops(self) -> int:
        """The number of candidates that cube pruning tries for each span of the chart."""
        return self.pop_limit or POPS_PER_ITEM * self.beam

    @property
    def margin(self) -> float:
        """`threshold` as a difference of model scores, which are logarithms."""
        return -math.log(self.threshold) if self.threshold else math.inf

    def check_length(self, line: str, place: str) -> None:
        """Raise an error if the line has over `max_words` words, or its search won't fit in memory.

        `place` says where the line comes from, for the error's message.
        """
        # Bytes are split at ASCII white space alone, as tokens are.
        if (length := len(line.encode(errors="replace").split())) > self.max_words:
            raise refusal(
                f"{place} has {length:,} words, and the limit is {self.max_words:,}. "
                "Split it into sentences, or raise --max-words."
            )
        if length > MAX_WORDS:
            from reorderkit.runtime.quota import free_memory

            if (needed := BYTES_PER_PAIR * length**2) > (free := free_memory()):
                raise refusal(
                    f"{place} has {length:,} words, which may take {needed / 2**30:.1f} GB, and "
                    f"{free / 2**30:.1f} are free. Split it into sentences, as --sentences does."
                )

    def check_lengths(self, lines: Sequence[str], file: object) -> None:
        """Call `check_length` on each line. The error names `file` and the line's number."""
        for number, line in enumerate(lines, 1):
            self.check_length(line, f"{file}, line {number}")

    def changed(self, **changes: Any) -> "SearchSettings":
        """Return a copy with these settings changed. A value of None changes nothing."""
        return attrs.evolve(self, **{k: v for k, v in changes.items() if v is not None})


MAX_WORDS = SearchSettings().max_words


def search_defaults(search: str) -> dict[str, Any]:
    """The defaults that depend on the search."""
    return {"beam": CHART_BEAM, "threshold": CHART_THRESHOLD} if search == "chart" else {}


def idle_limit(search: str) -> str:
    """The setting that only the other search reads."""
    return "distortion_limit" if search == "chart" else "span_limit"
