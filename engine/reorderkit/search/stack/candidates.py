"""Filling one stack in full: every option of every step is tried, recombined and pruned.

The bar to pass is the worst of the `beam` best groups so far.
"""

import numpy as np

from reorderkit.search.buffers import replace_least
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.scoring import Problem, add_arc, try_candidate
from reorderkit_core import Array
from reorderkit_core.kernels import inlined, subroutine


@subroutine
def fill_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, limits: tuple[int, int, float]
) -> tuple[Bin, int, Array]:
    """The candidates, their number, and the surviving groups. A group's origin is its step."""
    (beam, _, margin), capacity = limits, 0
    for step in steps:
        capacity += problem.options.first[step.span + 1] - problem.options.first[step.span]
    bin, best = empty_bin(capacity), np.full(min(beam, capacity), -np.inf)
    count, group_count, bar = _try_options(bin, best, steps, hypotheses, problem, margin)
    return bin, count, best_groups(bin.groups[:group_count], bar, beam)


@inlined
def _try_options(
    bin: Bin, best: Array, steps: Array, hypotheses: Hypotheses, problem: Problem, margin: float
) -> tuple[int, int, float]:
    """`best` is a heap with a priority of each of the best groups."""
    count = group_count = 0
    bar = -np.inf
    # Each step's best option goes first: that raises the bar early.
    for sweep in range(2):
        for row in range(len(steps)):
            step = steps[row]
            most = step.score + step.guess + problem.costs.span_ceiling[step.span] + problem.ceiling
            if most < bar and step.first_gap < hypotheses.length:
                continue
            first, end = problem.options.first[step.span], problem.options.first[step.span + 1]
            for option in range(first + sweep, end if sweep else first + 1):
                score, priority, key = try_candidate(steps, row, option, hypotheses, problem, bar)
                if priority < bar:
                    continue
                add_arc(bin.arcs, count, steps, row, option, score)
                groups_now = recombine(bin, count, key, priority, row, group_count)
                if groups_now > group_count:
                    replace_least(best, priority)
                count, group_count = count + 1, groups_now
                bar = max(bar, best[0], priority - margin)
    return count, group_count, bar
