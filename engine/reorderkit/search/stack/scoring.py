"""Scoring one candidate of the stack search: a step with one of its span's options."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.forest import LABEL_BITS, NONE, set_arc
from reorderkit.search.options import Options
from reorderkit.search.scoring import ADJACENT, HIERARCHICAL, MOST
from reorderkit.search.stack.costs import Costs
from reorderkit.search.stack.future_costs import FutureCosts
from reorderkit.search.stack.hypotheses import Hypotheses
from reorderkit.search.stack.language import Language, score_option
from reorderkit.search.stack.stateful import Stateful, score_candidate
from reorderkit_core import Array
from reorderkit_core.numeric.arrays import SENTENCE_END
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import score_word

LOWEST = -1e300
"""A bar that all candidates pass, but for those that are dropped or vetoed."""


class Scorers(NamedTuple):
    costs: Costs
    stateful: Stateful | None
    ceiling: float
    """The most that classifiers and callbacks can add to a step, beyond `costs.called`."""


class Problem(NamedTuple):
    options: Options
    language: Language
    future_costs: FutureCosts
    costs: Costs
    stateful: Stateful | None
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
    score, estimate = placed(steps, row, option, problem)
    lm_score, key = _language_models(steps, row, option, hypotheses, problem)
    score += problem.options.score[option] + lm_score
    if score + estimate + problem.costs.called[option, MOST] + problem.ceiling < bar:
        return score, -np.inf, 0
    so_far, least = (score, key), bar - estimate - problem.ceiling
    score, key = score_candidate(
        problem.stateful, steps, row, option, hypotheses, problem.options, so_far, least
    )
    return score, score + estimate, key


@inlined
def add_arc(arcs: Array, index: int, steps: Array, row: int, option: int, score: float) -> None:
    step = steps[row]
    label = (step.forward << LABEL_BITS | step.backward) << LABEL_BITS | step.adjacent
    set_arc(arcs, index, score, option, step.hypothesis, NONE, label)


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
