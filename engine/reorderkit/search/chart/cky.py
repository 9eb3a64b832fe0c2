"""The chart search proper: cells are filled from the shortest span to the whole sentence.

Up to the span limit, any two neighbouring cells merge in either order. A longer cell holds only
phrases and rules. Longer spans that start the sentence have a second cell, an opening, whose items
come first in the target: it is also a shorter opening with the next cell added straight. So time
grows only linearly with the sentence's length. With a span limit of 1, that is Chiang's glue.
"""

import numpy as np

from reorderkit.search.buffers import with_room
from reorderkit.search.chart.cube import Ways, fill_cell
from reorderkit.search.chart.items import ITEM, OPENINGS, Cell, Items, Problem
from reorderkit.search.forest import ARC, Forest
from reorderkit.search.recombination import Bin, add_nodes, finished
from reorderkit_core import Array
from reorderkit_core.kernels import inlined, kernel, subroutine


@kernel
def search_chart(problem: Problem, limits: tuple[int, int, float], keep_all: bool) -> Forest:
    """`limits` are the cell size, the pop limit and the threshold's margin."""
    length, limit = problem.length, problem.span_limit
    cells = np.zeros((length + 1, length + 1, 2), np.int64)
    chart = Items(np.empty(0, ITEM), np.empty(0, np.int32))
    forest = Forest(np.empty(0, ARC), np.zeros(1, np.int64))
    count, ways = 0, Ways(0, 0, 0, 0)
    for size in range(1, length + 1):
        for start in range(length - size + 1 if size <= max(limit, problem.reach) else 1):
            ways = _next_ways(ways, start, start + size, problem)
            opens = start == 0 and (size > limit or size == length)
            fills_gaps = len(problem.matches) > 0 and size < min(problem.reach, length)
            for opening in range(opens and not fills_gaps, 1 + opens):
                cell = Cell(start, start + size, opening == 1)
                bin, candidates, arc_count, survivors = fill_cell(
                    cell, ways, cells, chart, problem, limits
                )
                chart = _add_items(chart, count, candidates, bin, survivors, problem.width)
                forest = add_nodes(forest, count, bin, arc_count if keep_all else 0, survivors)
                row = OPENINGS if opening else start
                cells[row, cell.end, 0], cells[row, cell.end, 1] = count, count + len(survivors)
                count += len(survivors)
    return finished(forest, cells[OPENINGS, length, 0], count)


@inlined
def _next_ways(last: Ways, start: int, end: int, problem: Problem) -> Ways:
    merge, match = last.merges_end, last.matches_end
    merges, matches = problem.merges, problem.matches
    while merge < len(merges.start) and merges.start[merge] == start and merges.end[merge] == end:
        merge += 1
    while match < len(matches) and matches[match].start == start and matches[match].end == end:
        match += 1
    return Ways(last.merges_end, merge, last.matches_end, match)


@subroutine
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
