"""The pages of `explain`."""

import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reorderkit.analysis.explanation import Explanation, lines_of, score_table
from reorderkit.analysis.learned import LEGEND, Learned, cue_table, weight_table
from reorderkit.analysis.preordering import target_order
from reorderkit.report.pages import write_page

LONGEST_DRAWN = 150
"""A picture has a cell for every two words."""


def is_explanation(page: bytes) -> bool:
    """Whether it is one of the pages that are written here."""
    titles = b"what a model has learned", b"one translation explained"
    return any(b"<title>reorderkit: %s</title>" % title in page[:1000] for title in titles)


def write_learned(learned: Learned, path: Path) -> None:
    tables = {"weight_table": weight_table, "cue_table": cue_table}
    write_page(path, "learned.html", learned=learned, legend=LEGEND, **tables)


def write_explanation(explanation: Explanation, path: Path) -> None:
    phrases = [step for step in explanation.steps if step.kind == "phrase"]
    is_drawn = len(explanation.source) <= LONGEST_DRAWN
    cells = (itertools.product(range(*step[1:3]), range(*step[3:5])) for step in phrases)
    write_page(
        path,
        "explanation.html",
        source=explanation.source,
        target=explanation.target,
        links={link for step in explanation.steps for link in step.links},
        blocks=set(itertools.chain(*cells)),
        lines=list(lines_of(explanation)),
        scores=score_table(explanation),
        is_drawn=is_drawn,
        maps=_heat_maps(explanation) if is_drawn else None,
    )


class HeatMap(NamedTuple):
    rows: list[str]
    shares: list[list[float]]
    marks: dict[tuple[int, int], str]
    """What the search chose."""


def _heat_maps(explanation: Explanation) -> tuple[HeatMap, HeatMap] | None:
    """Of the pairs that swap, and of the jumps."""
    if explanation.before is None or explanation.jumps is None:
        return None
    order = target_order(explanation.steps)
    swaps = np.triu(np.transpose(explanation.before), 1).tolist()
    swapped = {
        (later, first): "•" for first, later in itertools.combinations(order, 2) if later < first
    }
    phrases = sorted(
        (s for s in explanation.steps if s.kind == "phrase"), key=lambda s: s.target_start
    )
    ends = [0, *(step.source_end for step in phrases)]
    taken = {(ends[n], step.source_start): str(n + 1) for n, step in enumerate(phrases)}
    words = explanation.source
    return HeatMap(words, swaps, swapped), HeatMap(["(start)", *words], explanation.jumps, taken)
