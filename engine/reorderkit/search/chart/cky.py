"""The chart search proper: cells are filled from the shortest span to the whole sentence.

Up to the span limit, any two neighbouring cells merge in either order. A longer cell holds only
phrases, unless it starts the sentence: then it is also a shorter such cell with the next cell
added straight. So time grows only linearly with the sentence's length.
"""

import numpy as np

from reorderkit.search.buffers import with_room
from reorderkit.search.chart.cube import fill_cell
from reorderkit.search.chart.items import ITEM, Cell, Items, Problem
from reorderkit.search.forest import ARC, Forest
from reorderkit.search.recombination import Bin, add_nodes, finished
from reorderkit_core import Array
from reorderkit_core.compiled import kernel


@kernel
def search_chart(problem: Problem, limits: tuple[int, int, float], keep_all: bool) -> Forest:
    """`limits` are the cell size, the pop limit and the threshold's margin."""
    length, merges = problem.length, problem.merges
    cells = np.zeros((length + 1, length + 1, 2), np.int64)
    chart = Items(np.empty(0, ITEM), np.empty(0, np.int32))
    forest = Forest(np.empty(0, ARC), np.zeros(1, np.int64))
    count = last_merge = 0
    for size in range(1, length + 1):
        anywhere = size <= max(problem.span_limit, problem.options.longest)
        for start in range(length - size + 1 if anywhere else 1):
            at_start = start == 0 and (size > problem.span_limit or size == length)
            cell, first_merge = Cell(start, start + size, at_start), last_merge
            while last_merge < len(merges.start) and (
                merges.start[last_merge] == start and merges.end[last_merge] == cell.end
            ):
                last_merge += 1
            bin, candidates, arc_count, survivors = fill_cell(
                cell, (first_merge, last_merge), cells, chart, problem, limits
            )
            width = len(problem.lm.models) * problem.state_size
            chart = _add_items(chart, count, candidates, bin, survivors, width)
            forest = add_nodes(forest, count, bin, arc_count if keep_all else 0, survivors)
            cells[start, cell.end, 0], cells[start, cell.end, 1] = count, count + len(survivors)
            count += len(survivors)
    return finished(forest, cells[0, length, 0], count)


@kernel
def _add_items(
    chart: Items, count: int, candidates: Items, bin: Bin, survivors: Array, width: int
) -> Items:
    records = with_room(chart.records, count + len(survivors))
    states = with_room(chart.states, (count + len(survivors)) * width)
    for rank in range(len(survivors)):
        index, best = count + rank, bin.groups[survivors[rank]].best
        records[index] = candidates.records[best]
        records[index].is_best, records[index].is_worst = rank == 0, rank == len(survivors) - 1
        for field in range(width):
            states[index * width + field] = candidates.states[best * width + field]
    return Items(records, states)
