"""Filling one stack: every option of every step is tried, recombined and pruned.

The bar to pass is the worst of the `beam` best groups so far. A candidate that could not pass it
with the best possible scores is dropped before the language models or the classifiers are asked,
which loses nothing.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, home_slot, score_word, score_words
from reorderkit.search.buffers import replace_least
from reorderkit.search.forest import NONE, set_arc
from reorderkit.search.options import Options
from reorderkit.search.recombination import Bin, best_groups, empty_bin, recombine
from reorderkit.search.stack.costs import ADJACENT, HIERARCHICAL, Costs
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.judging import Judges, judge_step, state_after
from reorderkit_core import Array
from reorderkit_core.compiled import inlined, kernel
from reorderkit_core.data import SENTENCE_END
from reorderkit_core.hashing import mix

LABEL_BITS = 2
"""An arc's label packs three orientations: adjacent, hierarchical backward and forward."""

MEMO = np.dtype([("key", "i8"), ("score", "f8"), ("state", "i8")])
MEMO_SIZE = 1 << 13


class Problem(NamedTuple):
    options: Options
    costs: Costs
    judges: Judges
    lm: Automaton
    lm_weights: Array
    memo: Array
    """The latest answers of the language models: many hypotheses ask the same."""


@kernel
def fill_stack(
    steps: Array, hypotheses: Hypotheses, problem: Problem, beam: int, margin: float
) -> tuple[Bin, int, Array]:
    """The candidates, their number, and the surviving groups. A group's origin is its step."""
    capacity = 0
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
    options, costs, judges = problem.options, problem.costs, problem.judges
    count = group_count = 0
    bar = -np.inf
    # Each step's best option goes first: that raises the bar early.
    for sweep in range(2):
        for row in range(len(steps)):
            step, unjudged_bar = steps[row], bar - judges.ceiling
            is_last = step.first_gap == hypotheses.length
            if (
                not is_last
                and step.score + step.guess + costs.span_ceiling[step.span] < unjudged_bar
            ):
                continue
            first, end = options.first[step.span], options.first[step.span + 1]
            for option in range(first + sweep, end if sweep else first + 1):
                guess = 0.0 if is_last else step.guess + costs.outlook[option]
                score = step.score + costs.backward[option, ADJACENT, step.adjacent]
                score += costs.backward[option, HIERARCHICAL, step.backward]
                if score + options.ceiling[option] + guess < unjudged_bar:
                    continue
                lm_score, key = _language_models(steps, row, option, hypotheses, problem)
                score += options.score[option] + lm_score
                if len(judges.rule) and score + guess >= unjudged_bar:
                    records, index = hypotheses.records, step.hypothesis
                    score += judge_step(
                        judges, records, index, option, step.adjacent, step.backward
                    )
                    key = mix(key, state_after(judges, records, index, option))
                if score + guess < bar:
                    continue
                label = (step.forward << LABEL_BITS | step.backward) << LABEL_BITS | step.adjacent
                set_arc(bin.arcs, count, score, option, step.hypothesis, NONE, label)
                groups_now = recombine(bin, count, key, score + guess, row, group_count)
                if groups_now > group_count:
                    replace_least(best, score + guess)
                count, group_count = count + 1, groups_now
                bar = max(bar, best[0], score + guess - margin)
    return count, group_count, bar


@inlined
def _language_models(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem
) -> tuple[float, int]:
    """Their weighted score, and the key of the candidate's state."""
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
