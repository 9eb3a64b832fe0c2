"""Scoring one candidate of the stack search: a step with one of its span's options."""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, home_slot, score_word, score_words
from reorderkit.search.callbacks import Callbacks, join, working_key
from reorderkit.search.forest import NONE, set_arc
from reorderkit.search.options import Options
from reorderkit.search.stack.costs import ADJACENT, HIERARCHICAL, Costs
from reorderkit.search.stack.hypotheses import START, Hypotheses
from reorderkit.search.stack.judging import Judges, judge_step, state_after
from reorderkit_core import Array
from reorderkit_core.data import SENTENCE_END
from reorderkit_core.hashing import mix
from reorderkit_core.kernels import inlined

LABEL_BITS = 2
"""An arc's label packs three orientations: adjacent, hierarchical backward and forward."""

MEMO = np.dtype([("key", "i8"), ("score", "f8"), ("state", "i8")])
MEMO_SIZE = 1 << 13


class Problem(NamedTuple):
    options: Options
    costs: Costs
    judges: Judges
    callbacks: Callbacks
    ceiling: float
    """The most that classifiers and callbacks can add to a step."""
    lm: Automaton
    lm_weights: Array
    memo: Array
    """The latest answers of the language models: many hypotheses ask the same."""


@inlined
def try_candidate(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem, bar: float
) -> tuple[float, float, int]:
    """Its score, its priority and the key of its state.

    One that could not reach the bar with the best possible scores gets a priority of -inf, before
    the language models or the classifiers are asked.
    """
    step, costs = steps[row], problem.costs
    guess = 0.0 if step.first_gap == hypotheses.length else step.guess + costs.outlook[option]
    score = step.score + costs.backward[option, ADJACENT, step.adjacent]
    score += costs.backward[option, HIERARCHICAL, step.backward]
    if score + costs.ceiling[option] + guess + problem.ceiling < bar:
        return score, -np.inf, 0
    lm_score, key = _language_models(steps, row, option, hypotheses, problem)
    score += problem.options.score[option] + lm_score
    if score + guess + problem.ceiling < bar:
        return score, -np.inf, 0
    if len(problem.judges.rule):
        judges, records, index = problem.judges, hypotheses.records, step.hypothesis
        score += judge_step(judges, records, index, option, step.adjacent, step.backward)
        key = mix(key, state_after(judges, records, index, option))
    if len(problem.callbacks.each):
        score += call_back(problem.callbacks, hypotheses, step.hypothesis, option)
        key = working_key(problem.callbacks, key)
    return score, score + guess, key


@inlined
def add_arc(arcs: Array, index: int, steps: Array, row: int, option: int, score: float) -> None:
    step = steps[row]
    label = (step.forward << LABEL_BITS | step.backward) << LABEL_BITS | step.adjacent
    set_arc(arcs, index, score, option, step.hypothesis, NONE, label)


@inlined
def call_back(callbacks: Callbacks, hypotheses: Hypotheses, index: int, option: int) -> float:
    at, own_at = (index + 1) * hypotheses.width - callbacks.width, option * callbacks.width
    return join(callbacks, hypotheses.states, at, callbacks.states, own_at, index == START)


@inlined
def _language_models(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem
) -> tuple[float, int]:
    """Their weighted score, and the key of the candidate's state."""
    step, lm = steps[row], problem.lm
    total, key = 0.0, step.key ^ problem.costs.context[option]
    for model in range(len(lm.models)):
        state = hypotheses.states[step.hypothesis * hypotheses.width + model]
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
