"""The hyperedges into a cell: its phrases, its merges and its rules with gaps."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.chart.candidates import add_hyperedge
from reorderkit.search.chart.items import (
    FIRST_MATCH,
    INVERTED,
    OPENINGS,
    STRAIGHT,
    Cell,
    Items,
    Problem,
)
from reorderkit.search.chart.queue import Queue
from reorderkit.search.forest import NONE
from reorderkit.search.options import span_of
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined


class Hyperedges(NamedTuple):
    """The ranges of a span's merges and matches."""

    merges_start: int
    merges_end: int
    matches_start: int
    matches_end: int


@inlined
def next_hyperedges(last: Hyperedges, start: int, end: int, problem: Problem) -> Hyperedges:
    merge, match = last.merges_end, last.matches_end
    merges, matches = problem.merges, problem.matches
    while merge < len(merges.start) and merges.start[merge] == start and merges.end[merge] == end:
        merge += 1
    while match < len(matches) and matches[match].start == start and matches[match].end == end:
        match += 1
    return Hyperedges(last.merges_end, merge, last.matches_end, match)


@inlined
def count_hyperedges(
    cell: Cell, hyperedges: Hyperedges, cells: Array, problem: Problem
) -> tuple[int, int, int]:
    """At most how many hyperedges and candidates there are, and the most items of a part."""
    low, high = _phrases(cell, problem)
    count, total, widest = high - low, high - low, 0
    for merge in range(hyperedges.merges_start, hyperedges.merges_end):
        split = problem.merges.split[merge]
        one, two = (
            _size(cells, _left_row(cell, split, problem), split),
            _size(cells, split, cell.end),
        )
        count, total, widest = count + 2, total + 2 * one * two, max(widest, one, two)
    for index in range(hyperedges.matches_start, hyperedges.matches_end):
        match = problem.matches[index]
        candidates = rules = match.last - match.first
        for gap in range(match.gap_count):
            size = _size(cells, match.gaps[gap, 0], match.gaps[gap, 1])
            candidates, widest = candidates * size, max(widest, size)
        count, total = count + rules, total + candidates
    return count, total, widest


@inlined
def add_hyperedges(
    queue: Queue, cell: Cell, hyperedges: Hyperedges, cells: Array, chart: Items, problem: Problem
) -> None:
    for option in range(*_phrases(cell, problem)):
        add_hyperedge(queue, (option, NONE, NONE, NONE), chart, problem)
    is_free = cell.end - cell.start <= problem.span_limit
    for merge in range(
        hyperedges.merges_start, hyperedges.merges_end if is_free or cell.opens else 0
    ):
        split = problem.merges.split[merge]
        row = _left_row(cell, split, problem)
        if _size(cells, row, split) and _size(cells, split, cell.end):
            one, two = cells[row, split, 0], cells[split, cell.end, 0]
            for order in range(STRAIGHT, 1 + INVERTED * is_free):
                if problem.merge_scores[2 * merge + order] > -np.inf:
                    add_hyperedge(queue, (NONE, one, two, 2 * merge + order), chart, problem)
                one, two = two, one
    for index in range(hyperedges.matches_start, hyperedges.matches_end):
        match = problem.matches[index]
        gaps, last = match.gaps, match.gap_count - 1
        if _size(cells, gaps[0, 0], gaps[0, 1]) and _size(cells, gaps[last, 0], gaps[last, 1]):
            one = cells[gaps[0, 0], gaps[0, 1], 0]
            two = cells[gaps[1, 0], gaps[1, 1], 0] if last else NONE
            for option in range(match.first, match.last):
                left, right = (two, one) if problem.options.swaps[option] else (one, two)
                add_hyperedge(queue, (option, left, right, FIRST_MATCH - index), chart, problem)


@inlined
def _size(cells: Array, start: int, end: int) -> int:
    return int(cells[start, end, 1] - cells[start, end, 0])


@inlined
def _left_row(cell: Cell, split: int, problem: Problem) -> int:
    return OPENINGS if cell.opens and split > problem.span_limit else cell.start


@inlined
def _phrases(cell: Cell, problem: Problem) -> tuple[int, int]:
    if cell.end - cell.start > problem.options.longest:
        return 0, 0
    span = span_of(problem.options, cell.start, cell.end - cell.start)
    return problem.options.first[span], problem.options.first[span + 1]
