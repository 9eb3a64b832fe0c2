"""Steps: the pairs of a hypothesis and a source span that lead into one stack.

All that does not depend on which of the span's options is chosen is worked out here, once.
"""

import numpy as np

from reorderkit.search.options import span_of
from reorderkit.search.scoring import ADJACENT, HIERARCHICAL
from reorderkit.search.stack.callbacks import score_span
from reorderkit.search.stack.hypotheses import (
    Hypotheses,
    forward_orientation,
    next_covered,
    next_gap,
    orientation,
    reduced,
)
from reorderkit.search.stack.scoring import Problem
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, subroutine

STEP = np.dtype(
    [
        ("score", "f8"),  # The hypothesis' score, with the jump and its forward orientation.
        ("future", "f8"),  # Of the words that are left.
        ("estimate", "f8"),  # That, and what the gaps will cost.
        ("coverage_key", "i8"),
        ("key", "i8"),  # Of the coverage and the shift-reduce stack.
        ("hypothesis", "i4"),
        ("span", "i4"),
        ("option", "i4"),  # The range of the span's options that are still to be tried.
        ("last_option", "i4"),
        ("first_gap", "i4"),
        ("more_gaps", "i4"),
        ("is_last", "?"),  # It completes the translation.
        ("adjacent", "i1"),
        ("backward", "i1"),  # The two hierarchical orientations.
        ("forward", "i1"),
    ],
    align=True,
)


@subroutine
def list_steps(
    hypotheses: Hypotheses, stacks: Array, covered: int, problem: Problem, limit: int
) -> Array:
    """The steps into the stack of `covered` words. Stack i starts at hypothesis `stacks[i]`."""
    longest = min(covered, problem.options.longest)
    sources = stacks[covered] - stacks[covered - longest]
    allowed, most = problem.costs.allowed, limit + 1
    for end in range(len(allowed.offsets) - 1):
        most = max(most, limit + 2 + allowed.offsets[end + 1] - allowed.offsets[end])
    steps = np.empty(sources * min(most, hypotheses.length - covered + 1), STEP)
    count = 0
    for length in range(1, longest + 1):
        for index in range(stacks[covered - length], stacks[covered - length + 1]):
            count = _add_steps(steps, count, hypotheses, index, length, problem, limit)
    return steps[:count]


@inlined
def _add_steps(
    steps: Array,
    count: int,
    hypotheses: Hypotheses,
    index: int,
    length: int,
    problem: Problem,
    limit: int,
) -> int:
    """The limit binds the jump to the phrase, and the jump from it back to the first gap."""
    last = hypotheses.records[index]
    latest = min(hypotheses.length - length, last.first_gap + max(0, limit - length))
    allowed, row = problem.costs.allowed, last.end
    has_exceptions = len(allowed.offsets) > 1
    low, high = (allowed.offsets[row], allowed.offsets[row + 1]) if has_exceptions else (0, 0)
    farthest = max(latest, allowed.values[high - 1]) if low < high else latest
    gap_start = last.first_gap + 0  # In 64 bits, or what follows is compiled twice.
    while gap_start <= min(farthest, hypotheses.length - length):
        gap_end = next_covered(hypotheses, index, gap_start)
        for start in range(gap_start, min(farthest, gap_end - length) + 1):
            is_free = start <= latest and abs(start - last.end) <= limit
            if has_exceptions and not is_free:
                while low < high and allowed.values[low] < start:
                    low += 1
                is_free = start == last.first_gap or (low < high and allowed.values[low] == start)
            if is_free:
                place = gap_start, start, start + length, gap_end
                count += _add_step(steps, count, hypotheses, index, place, problem)
        gap_start = next_gap(hypotheses, index, gap_end)
    return count


@inlined
def _add_step(
    steps: Array,
    row: int,
    hypotheses: Hypotheses,
    index: int,
    place: tuple[int, int, int, int],
    problem: Problem,
) -> bool:
    """`place` is a span within its gap. Returns whether it has options, and is not vetoed."""
    _, start, end, _ = place
    span, first = span_of(problem.options, start, end - start), problem.options.first
    if first[span] == first[span + 1]:
        return False
    step = steps[row]
    step.hypothesis, step.span = index, span
    step.option, step.last_option = first[span], first[span + 1]
    _describe(steps, row, hypotheses, place, problem)
    if len(problem.costs.spans.each) == 0:
        return True
    last, at = hypotheses.records[index], index * hypotheses.length
    spans = last.start + 0, last.end + 0, start, end  # All in 64 bits.
    score, future, is_vetoed = score_span(problem.costs.spans, hypotheses.covered, at, spans)
    step.score += score
    step.estimate += future
    return not (is_vetoed and problem.costs.heeds_vetoes)


@inlined
def _describe(
    steps: Array,
    row: int,
    hypotheses: Hypotheses,
    place: tuple[int, int, int, int],
    problem: Problem,
) -> None:
    gap_start, start, end, gap_end = place
    step, costs, future = steps[row], problem.costs, problem.future_costs.future
    index = step.hypothesis
    last = hypotheses.records[index]
    step.first_gap = next_gap(hypotheses, index, end) if start == last.first_gap else last.first_gap
    step.future = step.estimate = (
        last.future - future[gap_start, gap_end] + future[gap_start, start] + future[end, gap_end]
    )
    step.more_gaps = last.more_gaps + (start > gap_start) - (end == gap_end)
    step.is_last = step.first_gap == hypotheses.length
    if not step.is_last:
        step.estimate += costs.jump[end, step.first_gap] + step.more_gaps * problem.future_costs.gap
    # Each edge of a covered stretch toggles a key, so touching stretches merge by themselves.
    step.coverage_key = step.key = last.coverage_key ^ mix(EMPTY_KEY, start) ^ mix(EMPTY_KEY, end)
    step.adjacent = orientation(last.start, last.end, start, end)
    step.backward = step.forward = 0
    step.score = last.score + costs.jump[last.end, start]
    step.score += costs.forward[last.option, ADJACENT, step.adjacent]
    if costs.tracks_blocks:
        step.backward = orientation(last.block_start, last.block_end, start, end)
        step.forward = forward_orientation(hypotheses, index, start, end)
        step.score += costs.forward[last.option, HIERARCHICAL, step.forward]
        step.key = mix(step.key, reduced(hypotheses.records, index, start, end)[3])
