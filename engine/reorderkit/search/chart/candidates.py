"""The candidates of a cell, which wait in a queue at an estimate of their score.

A candidate is an arc whose parts are chosen one after the other, the left one first. Until then a
part stands for its whole cell. Choosing it makes one candidate for each word that the cell's items
bring to their boundary, with the best item that has that word. The others follow it one by one, and
as they make the same boundary, they mostly score in the order of their own scores. In plain cube
pruning one bad boundary hides all the items behind it.
"""

from typing import NamedTuple

from reorderkit.search.chart.boundaries import NOTHING, best_boundary, estimate_boundary
from reorderkit.search.chart.items import BOTH, Cell, Items, Problem, score_arc
from reorderkit.search.chart.merge_scoring import FIRST, LAST
from reorderkit.search.chart.queue import Queue, enqueue
from reorderkit.search.forest import NONE
from reorderkit_core import Array
from reorderkit_core.numeric.arrays import SENTENCE_END
from reorderkit_core.numeric.kernels import inlined

UNSEEN, LEFT, RIGHT, READY = range(-1, 3)
_LIKELY_GAIN, _MOST_GAIN = 1.5, 3.0
"""What a part may gain at boundaries not yet known, as a log-probability: often, and rarely."""


class _Place(NamedTuple):
    """The words on either side of a part."""

    before: int
    after: int
    precedes_part: bool


@inlined
def add_hyperedge(
    queue: Queue, arc: tuple[int, int, int, int], chart: Items, problem: Problem
) -> None:
    """An arc's option, left, right and label, with the best item of each part's cell."""
    made = queue.counts[0].made
    candidate = queue.candidates[made]
    candidate.option, candidate.left, candidate.right, candidate.label = arc
    candidate.stage, candidate.score = (
        UNSEEN,
        _without_parts(queue.candidates, made, chart, problem),
    )
    for part in (candidate.left, candidate.right):
        if part != NONE:
            candidate.score += chart.records[part].score + _LIKELY_GAIN * problem.boundaries.weight
    queue.counts[0].made = made + 1


@inlined
def look_at_boundaries(
    queue: Queue, index: int, chart: Items, cell: Cell, problem: Problem
) -> None:
    """Queue the hyperedge again, at the most that its parts' items can make of its boundaries."""
    candidate, boundaries, lm = queue.candidates[index], problem.boundaries, problem.lm
    score = _without_parts(queue.candidates, index, chart, problem)
    candidate.stage = READY if candidate.left == NONE else LEFT
    if candidate.option != NONE:
        ends, (before, after) = boundaries.options[candidate.option], _around(cell, problem)
        score += estimate_boundary(
            boundaries, lm, before, ends.first_word[int(candidate.left == NONE)]
        )
        score += estimate_boundary(
            boundaries, lm, ends.last_word[1 + (candidate.right != NONE)], after
        )
    for side in range(_parts(queue.candidates, index)):
        place = _place(queue.candidates, index, side, chart, cell, problem)
        score += _estimate_cell(
            candidate.left if side == LEFT else candidate.right, place, chart, problem
        )
    _vary(queue, index, LEFT, candidate.left, score)


@inlined
def choose_part(queue: Queue, index: int, chart: Items, cell: Cell, problem: Problem) -> None:
    candidate, items, boundaries, lm = (
        queue.candidates[index],
        chart.records,
        problem.boundaries,
        problem.lm,
    )
    side, chosen = candidate.stage, candidate.left if candidate.stage == LEFT else candidate.right
    place = _place(queue.candidates, index, side, chart, cell, problem)
    rest = candidate.score - _estimate_cell(chosen, place, chart, problem)
    is_followed = place.after != NOTHING or place.precedes_part
    end = LAST if place.before == NOTHING else BOTH if is_followed else FIRST
    candidate.ends[side], candidate.stage = (
        end,
        RIGHT if side == LEFT and candidate.right != NONE else READY,
    )
    while chosen != NONE:
        item = items[chosen]
        if rest + item.score + _MOST_GAIN * boundaries.weight < queue.counts[0].bar:
            break
        score = (
            rest + item.score + estimate_boundary(boundaries, lm, place.before, item.words[FIRST])
        )
        if place.precedes_part:
            score += best_boundary(boundaries, lm, items, candidate.right, FIRST, item.words[LAST])
        else:
            score += estimate_boundary(boundaries, lm, item.words[LAST], place.after)
        _vary(queue, index, side, chosen, score)
        chosen = item.next_unlike[end]


@inlined
def add_followers(queue: Queue, index: int, score: float, items: Array) -> None:
    """The left part moves on only beside the first right part, so nothing is reached twice."""
    candidate = queue.candidates[index]
    for side in range(_parts(queue.candidates, index) - 1, -1, -1):
        item, end = items[candidate.left if side == LEFT else candidate.right], candidate.ends[side]
        if end != BOTH:
            following = item.next_alike[end]
            if following != NONE:
                _vary(queue, index, side, following, score + items[following].score - item.score)
            if not item.leads[end]:
                break


@inlined
def _vary(queue: Queue, index: int, side: int, item: int, score: float) -> None:
    """Add the candidate with another item on one side."""
    counts = queue.counts[0]
    if score >= counts.bar:
        old, new = queue.candidates[index], queue.candidates[counts.made]
        new.score, new.option, new.label, new.stage = score, old.option, old.label, old.stage
        new.left, new.right = (item, old.right) if side == LEFT else (old.left, item)
        new.ends[LEFT], new.ends[RIGHT] = old.ends[LEFT], old.ends[RIGHT]
        enqueue(queue, counts.made)
        counts.made += 1


@inlined
def _parts(candidates: Array, index: int) -> int:
    return int(candidates[index].left != NONE) + int(candidates[index].right != NONE)


@inlined
def _without_parts(candidates: Array, index: int, chart: Items, problem: Problem) -> float:
    candidate = candidates[index]
    if candidate.option != NONE:
        return float(problem.boundaries.options[candidate.option].estimate)
    # The classifiers may think better of other parts than of the best two.
    classified = score_arc(candidates, index, chart, problem)
    return float(problem.merge_scores[candidate.label] + max(classified, classified / 2))


@inlined
def _around(cell: Cell, problem: Problem) -> tuple[int, int]:
    start = problem.lm.models[problem.boundaries.model].start
    is_whole = cell.end - cell.start == problem.length
    return start if cell.opens else NOTHING, SENTENCE_END if is_whole else NOTHING


@inlined
def _place(
    candidates: Array, index: int, side: int, chart: Items, cell: Cell, problem: Problem
) -> _Place:
    candidate, (before, after) = candidates[index], _around(cell, problem)
    left, precedes_part = chart.records[candidate.left], side == LEFT and candidate.right != NONE
    if side == RIGHT:
        before = left.words[LAST] if candidate.stage == RIGHT else NOTHING
    elif left.opens:
        before = NOTHING
    if candidate.option != NONE:
        ends = problem.boundaries.options[candidate.option]
        before = before if ends.last_word[side] == NOTHING else ends.last_word[side]
        if ends.first_word[side + 1] != NOTHING:
            after, precedes_part = ends.first_word[side + 1], False
    return _Place(before, NOTHING if precedes_part else after, precedes_part)


@inlined
def _estimate_cell(best: int, place: _Place, chart: Items, problem: Problem) -> float:
    """For a part that is not chosen yet."""
    items, boundaries, lm = chart.records, problem.boundaries, problem.lm
    score = items[best].score + best_boundary(boundaries, lm, items, best, FIRST, place.before)
    if place.precedes_part:
        return float(score + _LIKELY_GAIN * boundaries.weight)
    return float(score + best_boundary(boundaries, lm, items, best, LAST, place.after))
