"""Filling one stack by cube pruning (Huang and Chiang 2007).

Each step waits in a heap with its best option, at a estimate of its priority that asks no language
model. The most promising is scored, and the step's next option takes its place.
"""

import numpy as np

from reorderkit.runtime.buffers import heap_pop, heap_push
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.scoring import LOWEST, Problem, add_arc, promise, try_candidate
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import subroutine

_WAITING = np.dtype([("score", "f8")])


@subroutine
def pop_into_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, beam: int, margin: float, pop_limit: int
) -> tuple[Bin, int, Array]:
    """Like `fill_stack`, but it scores no more candidates than the pop limit."""
    waiting, heap, capacity = np.empty(len(steps), _WAITING), np.empty(len(steps), np.int32), 0
    for row, step in enumerate(steps):
        capacity += step.last_option - step.option
        waiting[row].score = promise(steps, row, step.option, problem)
        heap_push(heap, row, row, waiting)
    bin, size = empty_bin(min(capacity, pop_limit)), len(steps)
    count = group_count = 0
    bar = LOWEST
    for _ in range(min(capacity, pop_limit)):
        row = heap_pop(heap, size, waiting) + 0  # In 64 bits, as `fill_stack` has it.
        step = steps[row]
        score, priority, key = try_candidate(steps, row, step.option, hypotheses, problem, bar)
        if priority >= bar:
            add_arc(bin.arcs, count, steps, row, step.option, score)
            group_count = recombine(bin, count, key, priority, row, group_count)
            count, bar = count + 1, max(bar, priority - margin)
        step.option += 1
        if step.option < step.last_option:
            waiting[row].score = promise(steps, row, step.option, problem)
            heap_push(heap, size - 1, row, waiting)
        else:
            size -= 1
    return bin, count, best_groups(bin.groups[:group_count], bar, beam)
