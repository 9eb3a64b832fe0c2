"""The chart search proper: cells are filled from the shortest span to the whole sentence.

Up to the span limit, any two neighbouring cells merge in either order. A longer cell holds only
phrases and rules. Longer spans that start the sentence have a second cell, an opening, whose items
come first in the target: it is also a shorter opening with the next cell added straight. So time
grows only linearly with the sentence's length. With a span limit of 1, that is Chiang's glue.
"""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.search.chart.boundaries import ends_of
from reorderkit.search.chart.cube import fill_cell
from reorderkit.search.chart.hyperedges import Hyperedges, next_hyperedges
from reorderkit.search.chart.items import BOTH, ITEM, OPENINGS, Cell, Items, Problem
from reorderkit.search.chart.merge_scoring import FIRST, LAST
from reorderkit.search.forest import ARC, NONE, Forest
from reorderkit.search.recombination import Bin, add_nodes, finished
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine


@kernel
def search_chart(problem: Problem, limits: tuple[int, int, float], keep_all: bool) -> Forest:
    """`limits` are the cell size, the pop limit and the threshold's margin."""
    length, limit = problem.length, problem.span_limit
    cells = np.zeros((length + 1, length + 1, 2), np.int64)
    chart = Items(np.empty(0, ITEM), np.empty(0, np.int32))
    forest = Forest(np.empty(0, ARC), np.zeros(1, np.int64))
    count, hyperedges = 0, Hyperedges(0, 0, 0, 0)
    for size in range(1, length + 1):
        for start in range(length - size + 1 if size <= max(limit, problem.reach) else 1):
            hyperedges = next_hyperedges(hyperedges, start, start + size, problem)
            opens = start == 0 and (size > limit or size == length)
            fills_gaps = len(problem.matches) > 0 and size < min(problem.reach, length)
            for opening in range(opens and not fills_gaps, 1 + opens):
                cell = Cell(start, start + size, opening == 1)
                bin, new_items, arc_count, survivors = fill_cell(
                    cell, hyperedges, cells, chart, problem, limits
                )
                chart = _add_items(chart, count, new_items, bin, survivors, problem)
                forest = add_nodes(forest, count, bin, arc_count if keep_all else 0, survivors)
                row = OPENINGS if opening else start
                cells[row, cell.end, 0], cells[row, cell.end, 1] = count, count + len(survivors)
                count += len(survivors)
    return finished(forest, cells[OPENINGS, length, 0], count)


@subroutine
def _add_items(
    chart: Items, count: int, new_items: Items, bin: Bin, survivors: Array, problem: Problem
) -> Items:
    width, size = problem.width, len(survivors)
    records = with_room(chart.records, count + size)
    states = with_room(chart.states, (count + size) * width)
    for rank in range(size):
        index, best = count + rank, bin.groups[survivors[rank]].best
        records[index] = new_items.records[best]
        for field in range(width):
            states[index * width + field] = new_items.states[best * width + field]
        at, words = (
            index * width + problem.boundaries.model * problem.state_size,
            records[index].words,
        )
        words[FIRST], words[LAST] = ends_of(states, at, problem.lm)
        records[index].next_unlike[BOTH] = index + 1 if rank + 1 < size else NONE
    latest = np.empty(size, np.int64)
    for end in (FIRST, LAST):
        _chain_by_word(records, count, count + size, end, latest)
    return Items(records, states)


@inlined
def _chain_by_word(items: Array, first: int, stop: int, end: int, latest: Array) -> None:
    """`latest` gets the latest item with each word."""
    words, leader = 0, NONE
    for index in range(first, stop):
        item, word = items[index], 0
        while word < words and items[latest[word]].words[end] != item.words[end]:
            word += 1
        item.leads[end], item.next_alike[end], item.next_unlike[end] = word == words, NONE, NONE
        if word < words:
            items[latest[word]].next_alike[end] = index
        else:
            if leader != NONE:
                items[leader].next_unlike[end] = index
            words, leader = words + 1, index
        latest[word] = index
