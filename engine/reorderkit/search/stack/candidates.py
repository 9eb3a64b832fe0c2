"""Filling one stack: every option of every step is tried, recombined and pruned.

A candidate is only a score and a key of its state. Those with one key form a group, and only the
groups that survive become hypotheses. The bar to pass is the worst of the `beam` best groups so
far. A candidate that could not pass it with the best possible language model score is dropped
before the model is asked, which loses nothing.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, score_word, score_words
from reorderkit.search.buffers import key_table, replace_least, slot_of
from reorderkit.search.options import Options
from reorderkit.search.stack.costs import ADJACENT, HIERARCHICAL, Costs
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit_core import Array
from reorderkit_core.compiled import inlined, kernel
from reorderkit_core.data import SENTENCE_END
from reorderkit_core.hashing import mix

CANDIDATE = np.dtype([("score", "f8"), ("step", "i4"), ("option", "i4"), ("group", "i8")])
GROUP = np.dtype([("key", "i8"), ("priority", "f8"), ("best", "i8")])


class Problem(NamedTuple):
    options: Options
    costs: Costs
    lm: Automaton
    lm_weights: Array


@kernel
def fill_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, beam: int, margin: float
) -> tuple[Array, Array, Array]:
    """The candidates, their groups, and the numbers of the surviving groups, best first."""
    options, costs = problem.options, problem.costs
    capacity = 0
    for step in steps:
        capacity += options.first[step.span + 1] - options.first[step.span]
    candidates, groups = np.empty(capacity, CANDIDATE), np.empty(capacity, GROUP)
    table, best_priorities = key_table(capacity), np.full(min(beam, capacity), -np.inf)
    candidate_count = group_count = 0
    bar = -np.inf
    # Each step's best option goes first: that raises the bar early.
    for best_only in (True, False):
        for row in range(len(steps)):
            step = steps[row]
            is_last = step.first_gap == hypotheses.length
            first, end = options.first[step.span], options.first[step.span + 1]
            for option in range(first, first + 1) if best_only else range(first + 1, end):
                guess = 0.0 if is_last else step.guess + costs.outlook[option]
                score = step.score + costs.backward[option, ADJACENT, step.adjacent]
                score += costs.backward[option, HIERARCHICAL, step.backward]
                if score + options.ceiling[option] + guess < bar:
                    continue
                lm_score, key = _language_models(steps, row, option, hypotheses, problem)
                score += options.score[option] + lm_score
                if score + guess < bar:
                    continue
                slot = slot_of(table, groups, key)
                if table[slot] == 0:
                    groups[group_count].key, groups[group_count].priority = key, -np.inf
                    table[slot] = group_count = group_count + 1
                    replace_least(best_priorities, score + guess)
                group, new = groups[table[slot] - 1], candidates[candidate_count]
                new.score, new.step, new.option, new.group = score, row, option, table[slot] - 1
                if score + guess > group.priority:
                    group.priority, group.best = score + guess, candidate_count
                candidate_count += 1
                bar = max(bar, best_priorities[0], score + guess - margin)
    groups = groups[:group_count]
    return candidates[:candidate_count], groups, _survivors(groups, bar, beam)


@inlined
def _language_models(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem
) -> tuple[float, int]:
    """Their weighted score, and the key of the candidate's whole state."""
    step, lm = steps[row], problem.lm
    total, key = 0.0, step.key ^ problem.costs.context[option]
    for model in range(len(lm.models)):
        state = hypotheses.lm_states[step.hypothesis * len(lm.models) + model]
        score, state = score_words(lm, state, problem.options.words, option)
        if step.first_gap == hypotheses.length:
            score += score_word(lm, state, SENTENCE_END)[0]
        total, key = total + problem.lm_weights[model] * score, mix(key, state)
    return total, key


@kernel
def _survivors(groups: Array, bar: float, beam: int) -> Array:
    above, costs = np.empty(len(groups), np.int64), np.empty(len(groups))
    count = 0
    for group in range(len(groups)):
        if groups[group].priority >= bar:
            above[count], costs[count], count = group, -groups[group].priority, count + 1
    order = np.argsort(costs[:count])[:beam]
    for rank in range(len(order)):
        order[rank] = above[order[rank]]
    return order
