"""Filling one cell by cube pruning (Chiang 2007, section 5.3).

Each way to build the cell starts from its best rule and parts. The best candidate is taken again
and again, and the candidates with the next best rule or part take its place.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.buffers import heap_pop, heap_push
from reorderkit.search.chart.items import (
    FIRST_MATCH,
    INVERTED,
    ITEM,
    OPENINGS,
    STRAIGHT,
    Cell,
    Items,
    Problem,
    build_item,
    item_key,
)
from reorderkit.search.forest import NONE, set_arc
from reorderkit.search.options import span_of
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit_core import Array
from reorderkit_core.kernels import inlined, subroutine


class Ways(NamedTuple):
    """The ranges of a span's merges and matches."""

    merges_start: int
    merges_end: int
    matches_start: int
    matches_end: int


@subroutine
def fill_cell(
    cell: Cell,
    ways: Ways,
    cells: Array,
    chart: Items,
    problem: Problem,
    limits: tuple[int, int, float],
) -> tuple[Bin, Items, int, Array]:
    """The candidates' arcs and items, their number, and the surviving groups.

    `cells[start, end]` is the range of a cell's items.
    """
    beam, pop_limit, _ = limits
    merges, matches = ways.merges_end - ways.merges_start, ways.matches_end - ways.matches_start
    first = 1 + 2 * (merges + matches)
    capacity = first + 3 * min(pop_limit, _combinations(cell, ways, cells, problem))
    bin, heap = empty_bin(capacity), np.empty(capacity, np.int32)
    candidates = Items(np.empty(capacity, ITEM), np.empty(capacity * problem.width, np.int32))
    count = _first_merges(bin.arcs, cell, ways, cells, problem)
    count = _first_rules(bin.arcs, count, cell, ways, cells, problem)
    count, group_count, bar = _pop(bin, candidates, heap, count, cell, chart, problem, limits)
    return bin, candidates, count, best_groups(bin.groups[:group_count], bar, beam)


@inlined
def _size(cells: Array, start: int, end: int) -> int:
    return int(cells[start, end, 1] - cells[start, end, 0])


@inlined
def _left_row(cell: Cell, split: int, problem: Problem) -> int:
    return OPENINGS if cell.opens and split > problem.span_limit else cell.start


@inlined
def _combinations(cell: Cell, ways: Ways, cells: Array, problem: Problem) -> int:
    low, high = _phrases(cell, problem)
    total = high - low
    for merge in range(ways.merges_start, ways.merges_end):
        split = problem.merges.split[merge]
        row = _left_row(cell, split, problem)
        total += 2 * _size(cells, row, split) * _size(cells, split, cell.end)
    for index in range(ways.matches_start, ways.matches_end):
        match = problem.matches[index]
        count = match.last - match.first
        for gap in range(match.gap_count):
            count *= _size(cells, match.gaps[gap, 0], match.gaps[gap, 1])
        total += count
    return total


@inlined
def _phrases(cell: Cell, problem: Problem) -> tuple[int, int]:
    if cell.end - cell.start > problem.options.longest:
        return 0, 0
    span = span_of(problem.options, cell.start, cell.end - cell.start)
    return problem.options.first[span], problem.options.first[span + 1]


@inlined
def _first_merges(arcs: Array, cell: Cell, ways: Ways, cells: Array, problem: Problem) -> int:
    count, is_free = 0, cell.end - cell.start <= problem.span_limit
    for merge in range(ways.merges_start, ways.merges_end if is_free or cell.opens else 0):
        split = problem.merges.split[merge]
        row = _left_row(cell, split, problem)
        if _size(cells, row, split) and _size(cells, split, cell.end):
            one, two = cells[row, split, 0], cells[split, cell.end, 0]
            set_arc(arcs, count, 0.0, NONE, one, two, 2 * merge + STRAIGHT)
            count += 1
            if is_free:
                set_arc(arcs, count, 0.0, NONE, two, one, 2 * merge + INVERTED)
                count += 1
    return count


@inlined
def _first_rules(
    arcs: Array, count: int, cell: Cell, ways: Ways, cells: Array, problem: Problem
) -> int:
    low, high = _phrases(cell, problem)
    if low < high:
        set_arc(arcs, count, 0.0, low, NONE, NONE, NONE)
        count += 1
    for index in range(ways.matches_start, ways.matches_end):
        match = problem.matches[index]
        gaps, last = match.gaps, match.gap_count - 1
        if _size(cells, gaps[0, 0], gaps[0, 1]) and _size(cells, gaps[last, 0], gaps[last, 1]):
            one = cells[gaps[0, 0], gaps[0, 1], 0]
            two = cells[gaps[1, 0], gaps[1, 1], 0] if last else NONE
            if problem.options.swaps[match.first]:
                one, two = two, one
            set_arc(arcs, count, 0.0, match.first, one, two, FIRST_MATCH - index)
            count += 1
    return count


@inlined
def _pop(
    bin: Bin,
    candidates: Items,
    heap: Array,
    count: int,
    cell: Cell,
    chart: Items,
    problem: Problem,
    limits: tuple[int, int, float],
) -> tuple[int, int, float]:
    beam, pop_limit, margin = limits
    built = popped = group_count = 0
    bar = -np.inf
    while popped < min(count, pop_limit) and group_count < beam:
        while built < count:
            build_item(candidates, built, bin.arcs, chart, cell, problem)
            heap_push(heap, built - popped, built, bin.arcs)
            bin.group_of[built], built = NONE, built + 1
        best = heap_pop(heap, built - popped, bin.arcs)
        score, popped = bin.arcs[best].score, popped + 1
        if score < bar:
            break
        bar = max(bar, score - margin)
        key = item_key(candidates, best, problem)
        group_count = recombine(bin, best, key, score, best, group_count)
        count = _add_neighbours(bin.arcs, count, best, cell, chart, problem)
    return built, group_count, bar


@inlined
def _add_neighbours(
    arcs: Array, count: int, index: int, cell: Cell, chart: Items, problem: Problem
) -> int:
    """The left part moves on only beside the best right part, and the rule only with the best of
    both. So nothing is reached twice."""
    arc, items, swaps = arcs[index], chart.records, problem.options.swaps
    if arc.right != NONE:
        if not items[arc.right].is_worst:
            set_arc(arcs, count, 0.0, arc.option, arc.left, arc.right + 1, arc.label)
            count += 1
        if not items[arc.right].is_best:
            return count
    if arc.left != NONE:
        if not items[arc.left].is_worst:
            set_arc(arcs, count, 0.0, arc.option, arc.left + 1, arc.right, arc.label)
            count += 1
        if not items[arc.left].is_best or arc.option == NONE:
            return count
    if arc.label == NONE:
        _, last = _phrases(cell, problem)
    else:
        last = problem.matches[FIRST_MATCH - arc.label].last
    if arc.option + 1 < last:
        turns = swaps[arc.option] != swaps[arc.option + 1]
        left, right = (arc.right, arc.left) if turns else (arc.left, arc.right)
        set_arc(arcs, count, 0.0, arc.option + 1, left, right, arc.label)
        count += 1
    return count
