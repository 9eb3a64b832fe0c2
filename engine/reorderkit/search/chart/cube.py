"""Filling one cell by cube pruning (Chiang 2007, section 5.3), from a queue of candidates.

Candidates are built in the order of their estimates. That ends when the cell is full and no
estimate comes near its worst item. Other bracketings of an item that it has already do not fill it.
"""

import numpy as np

from reorderkit.runtime.buffers import replace_least, with_room
from reorderkit.search.chart.candidates import (
    READY,
    UNSEEN,
    add_followers,
    choose_part,
    look_at_boundaries,
)
from reorderkit.search.chart.hyperedges import Hyperedges, add_hyperedges, count_hyperedges
from reorderkit.search.chart.items import (
    ITEM,
    Cell,
    Items,
    Problem,
    build_item,
    item_key,
    score_arc,
)
from reorderkit.search.chart.queue import BANDS, CANDIDATE, COUNTS, Queue, open_queue, take_best
from reorderkit.search.forest import NONE, set_arc
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined, subroutine

_SLACK, _CLASSIFIER_SLACK = 1.0, 1.6
"""How far a score may be above its estimate, as a log-probability: longer n-grams add to it, and
classifiers more."""
_FILLED = np.dtype(
    [("tried", "i8"), ("built", "i8"), ("groups", "i8"), ("bar", "f8"), ("slack", "f8")]
)


@subroutine
def fill_cell(
    cell: Cell,
    hyperedges: Hyperedges,
    cells: Array,
    chart: Items,
    problem: Problem,
    limits: tuple[int, int, float],
) -> tuple[Bin, Items, int, Array]:
    """The candidates' arcs and items, their number, and the surviving groups.

    `cells[start, end]` is the range of a cell's items.
    """
    beam, pop_limit, margin = limits
    first, total, widest = count_hyperedges(cell, hyperedges, cells, problem)
    capacity = min(pop_limit, total)
    bin, best = empty_bin(capacity), np.full(max(1, min(beam, capacity)), -np.inf)
    new_items = Items(np.empty(capacity, ITEM), np.empty(capacity * problem.width, np.int32))
    size, filled = first + 4 * capacity + 1, np.zeros(1, _FILLED)
    queue = Queue(np.empty(size, CANDIDATE), np.empty(BANDS, np.int32), np.zeros(1, COUNTS))
    slack = _CLASSIFIER_SLACK if len(problem.scoring.classifiers.scale) else _SLACK
    filled[0].bar, filled[0].slack = -np.inf, slack * abs(problem.boundaries.weight)
    add_hyperedges(queue, cell, hyperedges, cells, chart, problem)
    open_queue(queue, problem.unit)
    while queue.counts[0].band < BANDS and filled[0].tried < capacity:
        size = queue.counts[0].made + widest + 2
        queue = Queue(with_room(queue.candidates, size), queue.latest, queue.counts)
        _pop(queue, widest + 2, bin, new_items, best, filled, margin, chart, cell, problem)
    groups = bin.groups[: filled[0].groups]
    return bin, new_items, filled[0].built, best_groups(groups, filled[0].bar, beam)


@inlined
def _pop(
    queue: Queue,
    room: int,
    bin: Bin,
    new_items: Items,
    best: Array,
    progress: Array,
    margin: float,
    chart: Items,
    cell: Cell,
    problem: Problem,
) -> None:
    """Until the cell is done, or the queue has less than `room` left.

    `best` is a heap with a score of each of the best groups.
    """
    counts, filled = queue.counts[0], progress[0]
    last_place = len(queue.candidates) - room
    while filled.tried < len(bin.arcs) and counts.made <= last_place:
        index = take_best(queue)
        if index == NONE:
            return
        candidate = queue.candidates[index]
        if candidate.stage == UNSEEN:
            look_at_boundaries(queue, index, chart, cell, problem)
        elif candidate.stage != READY:
            choose_part(queue, index, chart, cell, problem)
        else:
            set_arc(
                bin.arcs,
                filled.built,
                0.0,
                candidate.option,
                candidate.left,
                candidate.right,
                candidate.label,
            )
            score = _try(bin, new_items, best, progress, margin, chart, cell, problem)
            if len(problem.callbacks.each):  # Only experience tells what they can add.
                filled.slack = max(filled.slack, score - candidate.score)
            counts.bar = filled.bar - filled.slack
            add_followers(queue, index, (candidate.score + score) / 2, chart.records)


@inlined
def _try(
    bin: Bin,
    new_items: Items,
    best: Array,
    progress: Array,
    margin: float,
    chart: Items,
    cell: Cell,
    problem: Problem,
) -> float:
    """Score the next arc, and keep it if it can pass the bar."""
    filled, index = progress[0], progress[0].built
    build_item(new_items, index, bin.arcs, chart, cell, problem)
    item, filled.tried = new_items.records[index], filled.tried + 1
    if item.score + problem.scoring.ceiling < filled.bar:
        return float(item.score + problem.scoring.ceiling)
    item.score += score_arc(bin.arcs, index, chart, problem)
    bin.arcs[index].score, key = item.score, item_key(new_items, index, problem)
    groups = recombine(bin, index, key, item.score, index, filled.groups)
    if groups > filled.groups:
        replace_least(best, item.score)
    filled.built, filled.groups = index + 1, groups
    filled.bar = max(filled.bar, best[0], item.score - margin)
    return float(item.score)
