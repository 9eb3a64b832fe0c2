"""Filling one cell by cube pruning (Chiang 2007, section 5.3).

Each way to build the cell starts from its best parts. The best candidate is taken again and
again, and the candidates with the next best parts take its place.
"""

import numpy as np

from reorderkit.search.buffers import heap_pop, heap_push
from reorderkit.search.chart.items import (
    INVERTED,
    ITEM,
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
from reorderkit_core.compiled import inlined, kernel


@kernel
def fill_cell(
    cell: Cell,
    merges: tuple[int, int],
    cells: Array,
    chart: Items,
    problem: Problem,
    limits: tuple[int, int, float],
) -> tuple[Bin, Items, int, Array]:
    """The candidates' arcs and items, their number, and the surviving groups.

    `merges` is the range of the cell's merges, and `cells[start, end]` that of a cell's items.
    """
    beam, pop_limit, _ = limits
    combinations = len(problem.options.start)
    for merge in range(*merges):
        left, right = (
            cells[cell.start, problem.merges.split[merge]],
            cells[problem.merges.split[merge], cell.end],
        )
        combinations += 2 * (left[1] - left[0]) * (right[1] - right[0])
    capacity = min(combinations, 1 + 2 * (merges[1] - merges[0] + pop_limit))
    bin, heap = empty_bin(capacity), np.empty(capacity, np.int32)
    states = np.empty(capacity * len(problem.lm.models) * problem.state_size, np.int32)
    candidates = Items(np.empty(capacity, ITEM), states)
    count = _first_arcs(bin.arcs, cell, merges, cells, problem)
    count, group_count, bar = _pop(bin, candidates, heap, count, cell, chart, problem, limits)
    return bin, candidates, count, best_groups(bin.groups[:group_count], bar, beam)


@inlined
def _first_arcs(
    arcs: Array, cell: Cell, merges: tuple[int, int], cells: Array, problem: Problem
) -> int:
    count, size = 0, cell.end - cell.start
    if size <= problem.options.longest:
        span = span_of(problem.options, cell.start, size)
        if problem.options.first[span] < problem.options.first[span + 1]:
            set_arc(arcs, count, 0.0, problem.options.first[span], NONE, NONE, NONE)
            count += 1
    for merge in range(*merges):
        split = problem.merges.split[merge]
        one, two = cells[cell.start, split, 0], cells[split, cell.end, 0]
        if one < cells[cell.start, split, 1] and two < cells[split, cell.end, 1]:
            set_arc(arcs, count, 0.0, NONE, one, two, 2 * merge + STRAIGHT)
            count += 1
            if size <= problem.span_limit:
                set_arc(arcs, count, 0.0, NONE, two, one, 2 * merge + INVERTED)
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
        count = _add_neighbours(bin.arcs, count, best, chart, problem)
    return built, group_count, bar


@inlined
def _add_neighbours(arcs: Array, count: int, index: int, chart: Items, problem: Problem) -> int:
    """The left part moves on only beside the best right part, so nothing is reached twice."""
    arc, options = arcs[index], problem.options
    if arc.option != NONE:
        start = options.start[arc.option]
        span = span_of(options, start, options.end[arc.option] - start)
        if arc.option + 1 < options.first[span + 1]:
            set_arc(arcs, count, 0.0, arc.option + 1, NONE, NONE, NONE)
            count += 1
        return count
    if not chart.records[arc.right].is_worst:
        set_arc(arcs, count, 0.0, NONE, arc.left, arc.right + 1, arc.label)
        count += 1
    if chart.records[arc.right].is_best and not chart.records[arc.left].is_worst:
        set_arc(arcs, count, 0.0, NONE, arc.left + 1, arc.right, arc.label)
        count += 1
    return count
