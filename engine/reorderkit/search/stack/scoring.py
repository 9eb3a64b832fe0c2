"""Scoring one candidate of the stack search: a step with one of its span's options."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.callbacks import join, working_key
from reorderkit.search.forest import LABEL_BITS, NONE, set_arc
from reorderkit.search.linking import Callbacks
from reorderkit.search.options import Options
from reorderkit.search.scoring import ADJACENT, HIERARCHICAL, MOST
from reorderkit.search.stack.callbacks import output_key, take_step
from reorderkit.search.stack.costs import Costs
from reorderkit.search.stack.future_costs import FutureCosts
from reorderkit.search.stack.hypotheses import START, Hypotheses
from reorderkit.search.stack.language import Language, score_option
from reorderkit.search.stack.step_scoring import StepScoring, score_step, state_after
from reorderkit_core import Array
from reorderkit_core.numeric.arrays import SENTENCE_END
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import score_word

LOWEST = -1e300
"""A bar that all candidates pass, but for those that are dropped or vetoed."""


class Calls(NamedTuple):
    spans: Callbacks
    steps: Callbacks
    """The `CoverageCallback`s and the `StepCallback`s."""
    heeds_vetoes: bool


class Scorers(NamedTuple):
    costs: Costs
    scoring: StepScoring
    callbacks: Callbacks
    calls: Calls
    ceiling: float
    """The most that classifiers and callbacks can add to a step, beyond `costs.called`."""


class Problem(NamedTuple):
    options: Options
    language: Language
    future_costs: FutureCosts
    costs: Costs
    scoring: StepScoring
    callbacks: Callbacks
    calls: Calls
    ceiling: float


@inlined
def placed(steps: Array, row: int, option: int, problem: Problem) -> tuple[float, float]:
    """The score so far with the option's backward orientations, and its future cost."""
    step, backward = steps[row], problem.costs.backward
    score = step.score + backward[option, ADJACENT, step.adjacent]
    if problem.costs.tracks_blocks:
        score += backward[option, HIERARCHICAL, step.backward]
    return score, 0.0 if step.is_last else step.estimate + problem.future_costs.options[
        option
    ].outlook


@inlined
def promise(steps: Array, row: int, option: int, problem: Problem) -> float:
    """An estimate of the candidate's priority that asks no model."""
    score, estimate = placed(steps, row, option, problem)
    return float(score + estimate + problem.future_costs.options[option].estimate)


@inlined
def try_candidate(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem, bar: float
) -> tuple[float, float, int]:
    """Its score, its priority and the key of its state.

    One that could not reach the bar gets a priority of -inf, before the classifiers are asked.
    """
    step, (score, estimate) = steps[row], placed(steps, row, option, problem)
    lm_score, key = _language_models(steps, row, option, hypotheses, problem)
    score += problem.options.score[option] + lm_score
    if score + estimate + problem.costs.called[option, MOST] + problem.ceiling < bar:
        return score, -np.inf, 0
    if len(problem.calls.steps.each):
        called, is_vetoed = call_steps(problem, hypotheses, step.hypothesis, option)
        score, key = score + called, output_key(problem.calls.steps, key)
        if score + estimate + problem.ceiling < bar or (is_vetoed and problem.calls.heeds_vetoes):
            return score, -np.inf, 0
    if len(problem.scoring.rule):
        scoring, records, index = problem.scoring, hypotheses.records, step.hypothesis
        score += score_step(scoring, records, index, option, step.adjacent, step.backward)
        key = mix(key, state_after(scoring, records, index, option))
    if len(problem.callbacks.each):
        score += call_back(problem.callbacks, hypotheses, step.hypothesis, option)
        key = working_key(problem.callbacks, key)
    return score, score + estimate, key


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
def call_steps(
    problem: Problem, hypotheses: Hypotheses, index: int, option: int
) -> tuple[float, bool]:
    at, state_at = (
        index * hypotheses.length,
        index * hypotheses.width + len(problem.language.weights),
    )
    covered, states = hypotheses.covered, hypotheses.states
    return take_step(problem.calls.steps, covered, at, states, state_at, problem.options, option)


@inlined
def _language_models(
    steps: Array, row: int, option: int, hypotheses: Hypotheses, problem: Problem
) -> tuple[float, int]:
    """Their weighted score, and the key of the candidate's state."""
    step, language = steps[row], problem.language
    total, key = 0.0, step.key ^ problem.future_costs.options[option].context
    for model, weight in enumerate(language.weights):
        state = hypotheses.states[step.hypothesis * hypotheses.width + model]
        score, state = score_option(language, model, state, problem.options, option)
        if step.is_last:
            score += score_word(language.lm, state, SENTENCE_END)[0]
        total, key = total + weight * score, mix(key, state)
    return total, key
