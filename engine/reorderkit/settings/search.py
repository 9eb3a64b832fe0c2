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
    shown = f"the model's; for a new one {shown.format(default)}"
    return setting("Search", default, help, within=(low, high), shown=shown)


@attrs.frozen(kw_only=True)
class SearchSettings:
    """The table under "Settings" explains each field. A model stores these as its defaults."""

    beam: int = _search(
        STACK_BEAM, "Stack or cell size.", 1, shown=f"{{}}; in the chart {CHART_BEAM}"
    )
    pop_limit: int = _search(
        0,
        "Cube pruning: candidates a stack or cell.",
        0,
        shown=f"off, or {POPS_PER_ITEM} times --beam in the chart",
    )
    threshold: float = _search(
        1e-5, "Drop what is below X times the best.", 0, 1, f"{{}}; in the chart {CHART_THRESHOLD}"
    )
    distortion_limit: int = _search(
        6, "Stack: the longest jump; -1 for any.", -1, shown="by the corpus' jumps"
    )
    span_limit: int = _search(20, "Chart: the longest span that is inverted.", 1)
    table_limit: int = _search(20, "Translations of a phrase; 0 for all.", 0)
    drop_unknown: bool = setting(
        "Search",
        False,
        "Leave unknown words out, or copy them.",
        shown="the model's",
        spellings=("--drop-unknown/--copy-unknown",),
    )
    max_words: int = _search(1000, "Refuse to translate longer sentences.", 1, LONGEST_INPUT)
    mbr: int = _search(0, "Choose among the N best by minimum Bayes risk; 0 for off.", 0, 10_000)
    candidates: int = _search(50, "Translations that a second pass gets.", 1, 10_000)

    @property
    def pops(self) -> int:
        """How many candidates cube pruning takes for a cell of the chart."""
        return self.pop_limit or POPS_PER_ITEM * self.beam

    @property
    def margin(self) -> float:
        """The threshold as a difference of scores."""
        return -math.log(self.threshold) if self.threshold else math.inf

    def check_length(self, line: str, place: str) -> None:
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
        for number, line in enumerate(lines, 1):
            self.check_length(line, f"{file}, line {number}")

    def changed(self, **changes: Any) -> "SearchSettings":
        """A copy with the changes that are not None."""
        return attrs.evolve(self, **{k: v for k, v in changes.items() if v is not None})


MAX_WORDS = SearchSettings().max_words


def search_defaults(search: str) -> dict[str, Any]:
    """The defaults that depend on the search."""
    return {"beam": CHART_BEAM, "threshold": CHART_THRESHOLD} if search == "chart" else {}


def idle_limit(search: str) -> str:
    """The setting that only the other search reads."""
    return "distortion_limit" if search == "chart" else "span_limit"
