"""Filling one stack: every option of every step is tried, recombined and pruned.

A candidate is only a score and a key of its state. Those with one key form a group, and only the
groups that survive become hypotheses. The bar to pass is the worst of the `beam` best groups so
far. A candidate that could not pass it with the best possible language model score is dropped
before the model is asked, which loses nothing.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, home_slot, score_word, score_words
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


MEMO = np.dtype([("key", "i8"), ("score", "f8"), ("state", "i8")])
MEMO_SIZE = 1 << 13


class Problem(NamedTuple):
    options: Options
    costs: Costs
    lm: Automaton
    lm_weights: Array
    memo: Array
    """The latest answers of the language models: many hypotheses ask the same."""


class _Stack(NamedTuple):
    candidates: Array
    groups: Array
    table: Array
    """From a key to its group."""
    best_priorities: Array
    """A heap of one priority for each of the best `beam` groups."""


@kernel
def fill_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, beam: int, margin: float
) -> tuple[Array, Array, Array]:
    """The candidates, their groups, and the numbers of the surviving groups, best first."""
    capacity = 0
    for step in steps:
        capacity += problem.options.first[step.span + 1] - problem.options.first[step.span]
    stack = _Stack(
        np.empty(capacity, CANDIDATE),
        np.empty(capacity, GROUP),
        key_table(capacity),
        np.full(min(beam, capacity), -np.inf),
    )
    candidate_count, group_count, bar = _try_options(stack, steps, hypotheses, problem, margin)
    groups = stack.groups[:group_count]
    return stack.candidates[:candidate_count], groups, _survivors(groups, bar, beam)


@inlined
def _try_options(
    stack: _Stack, steps: Array, hypotheses: Hypotheses, problem: Problem, margin: float
) -> tuple[int, int, float]:
    options, costs = problem.options, problem.costs
    count = group_count = 0
    bar = -np.inf
    # Each step's best option goes first: that raises the bar early.
    for sweep in range(2):
        for row in range(len(steps)):
            step = steps[row]
            is_last = step.first_gap == hypotheses.length
            if not is_last and step.score + step.guess + costs.span_ceiling[step.span] < bar:
                continue
            first = options.first[step.span]
            for option in range(
                first + sweep, options.first[step.span + 1] if sweep else first + 1
            ):
                guess = 0.0 if is_last else step.guess + costs.outlook[option]
                score = step.score + costs.backward[option, ADJACENT, step.adjacent]
                score += costs.backward[option, HIERARCHICAL, step.backward]
                if score + options.ceiling[option] + guess < bar:
                    continue
                lm_score, key = _language_models(steps, row, option, hypotheses, problem)
                score += options.score[option] + lm_score
                if score + guess >= bar:
                    new = stack.candidates[count]
                    new.score, new.step, new.option = score, row, option
                    group_count = _recombine(stack, count, key, score + guess, group_count)
                    count += 1
                    bar = max(bar, stack.best_priorities[0], score + guess - margin)
    return count, group_count, bar


@inlined
def _recombine(stack: _Stack, candidate: int, key: int, priority: float, group_count: int) -> int:
    """Put the candidate into the group of its key. Returns the new number of groups."""
    slot = slot_of(stack.table, stack.groups, key)
    if stack.table[slot] == 0:
        stack.groups[group_count].key, stack.groups[group_count].priority = key, -np.inf
        stack.table[slot] = group_count = group_count + 1
        replace_least(stack.best_priorities, priority)
    stack.candidates[candidate].group = stack.table[slot] - 1
    group = stack.groups[stack.table[slot] - 1]
    if priority > group.priority:
        group.priority, group.best = priority, candidate
    return group_count


@inlined
def _language_models(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem
) -> tuple[float, int]:
    """Their weighted score, and the key of the candidate's whole state."""
    step, lm = steps[row], problem.lm
    total, key = 0.0, step.key ^ problem.costs.context[option]
    for model in range(len(lm.models)):
        state = hypotheses.lm_states[step.hypothesis * len(lm.models) + model]
        asked = (state << 32 | option) + 1
        memo = problem.memo[home_slot(asked, len(problem.memo))]
        if memo.key != asked:
            memo.key = asked
            memo.score, memo.state = score_words(lm, state, problem.options.words, option)
        score, state = memo.score, memo.state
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
