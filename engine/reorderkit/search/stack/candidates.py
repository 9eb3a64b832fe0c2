"""Filling one stack in full: no candidate is left out that could be among the best.

The bar to pass is the worst of the `beam` best groups so far. The most promising candidates go
first and set it high. Of the rest, only those are scored that could still reach it.
"""

import numpy as np

from reorderkit.runtime.buffers import replace_least
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.language import row_of_ceilings
from reorderkit.search.stack.scoring import LOWEST, Problem, add_arc, placed, promise, try_candidate
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined, subroutine


@subroutine
def fill_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, beam: int, margin: float
) -> tuple[Bin, int, Array]:
    """The candidates, their number, and the surviving groups. A group's origin is its step."""
    capacity = 0
    for step in steps:
        capacity += step.last_option - step.option
    promises = np.full(max(1, min(beam, len(steps))), -np.inf)
    for row in range(len(steps)):
        replace_least(promises, promise(steps, row, steps[row].option, problem))
    bin, best = empty_bin(capacity), np.full(max(1, min(beam, capacity)), -np.inf)
    count, group_count, bar = _try_promising(bin, promises[0], steps, hypotheses, problem, margin)
    for group in range(group_count):
        replace_least(best, bin.groups[group].priority)
    filled = count, group_count, max(bar, best[0])
    count, group_count, bar = _try_rest(bin, best, filled, steps, hypotheses, problem, margin)
    return bin, count, best_groups(bin.groups[:group_count], bar, beam)


@inlined
def _try_promising(
    bin: Bin, least: float, steps: Array, hypotheses: Hypotheses, problem: Problem, margin: float
) -> tuple[int, int, float]:
    """Each step's options up to the first that promises less."""
    count = group_count = 0
    bar = LOWEST
    for row, step in enumerate(steps):
        while step.option < step.last_option and promise(steps, row, step.option, problem) >= least:
            score, priority, key = try_candidate(steps, row, step.option, hypotheses, problem, bar)
            if priority >= bar:
                add_arc(bin.arcs, count, steps, row, step.option, score)
                group_count = recombine(bin, count, key, priority, row, group_count)
                count, bar = count + 1, max(bar, priority - margin)
            step.option += 1
    return count, group_count, bar


@inlined
def _try_rest(
    bin: Bin,
    best: Array,
    filled: tuple[int, int, float],
    steps: Array,
    hypotheses: Hypotheses,
    problem: Problem,
    margin: float,
) -> tuple[int, int, float]:
    """`best` is a heap with a priority of each of the best groups."""
    count, group_count, bar = filled
    options, language, future_costs = problem.options, problem.language, problem.future_costs
    for row, step in enumerate(steps):
        # The last step pays no forward score, so these two bounds do not hold for it.
        most = np.inf if step.is_last else step.score + step.estimate + problem.ceiling
        if step.option == step.last_option or most + future_costs.span_ceiling[step.span] < bar:
            continue
        ceiling_row = row_of_ceilings(
            language,
            hypotheses,
            step.hypothesis,
            options,
            step.span,
            future_costs.options,
            problem.costs.called,
        )
        if most + language.ceilings[ceiling_row, -1] < bar:
            continue
        first = options.first[step.span]
        for option in range(step.option, step.last_option):
            score, estimate = placed(steps, row, option, problem)
            if (
                score + estimate + language.ceilings[ceiling_row, option - first] + problem.ceiling
                < bar
            ):
                continue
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
