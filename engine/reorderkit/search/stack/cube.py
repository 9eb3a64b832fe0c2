"""Filling one stack by cube pruning (Huang and Chiang 2007).

Each step waits in a heap with its best option, at a guess of its priority that asks no language
model. The most promising is scored, and the step's next option takes its place.
"""

import numpy as np

from reorderkit.search.buffers import heap_pop, heap_push
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit.search.stack.costs import ADJACENT, HIERARCHICAL, Costs
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.scoring import Problem, add_arc, try_candidate
from reorderkit_core import Array
from reorderkit_core.kernels import inlined, subroutine

_WAITING = np.dtype([("score", "f8"), ("option", "i8")])


@subroutine
def pop_into_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, limits: tuple[int, int, float]
) -> tuple[Bin, int, Array]:
    """Like `fill_stack`, but it scores no more candidates than the pop limit."""
    (beam, pop_limit, margin), first, capacity = limits, problem.options.first, 0
    waiting, heap = np.empty(len(steps), _WAITING), np.empty(len(steps), np.int32)
    for row in range(len(steps)):
        capacity += first[steps[row].span + 1] - first[steps[row].span]
        _wait(waiting, steps, row, first[steps[row].span], problem.costs)
        heap_push(heap, row, row, waiting)
    bin, size = empty_bin(min(capacity, pop_limit)), len(steps)
    count = group_count = 0
    bar = -np.inf
    for _ in range(min(capacity, pop_limit)):
        row = heap_pop(heap, size, waiting)
        option = waiting[row].option
        score, priority, key = try_candidate(steps, row, option, hypotheses, problem, bar)
        if priority >= bar:
            add_arc(bin.arcs, count, steps, row, option, score)
            group_count = recombine(bin, count, key, priority, row, group_count)
            count, bar = count + 1, max(bar, priority - margin)
        if option + 1 < first[steps[row].span + 1]:
            _wait(waiting, steps, row, option + 1, problem.costs)
            heap_push(heap, size - 1, row, waiting)
        else:
            size -= 1
    return bin, count, best_groups(bin.groups[:group_count], bar, beam)


@inlined
def _wait(waiting: Array, steps: Array, row: int, option: int, costs: Costs) -> None:
    step = steps[row]
    score = step.score + step.guess + costs.estimate[option] + costs.outlook[option]
    score += costs.backward[option, ADJACENT, step.adjacent]
    score += costs.backward[option, HIERARCHICAL, step.backward]
    waiting[row].score, waiting[row].option = score, option
