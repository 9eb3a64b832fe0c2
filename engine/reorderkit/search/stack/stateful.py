"""The scorers that the stack search runs itself, and keeps states for: classifiers and callbacks.

A system without any has None in their place. numba settles `stateful is None` as it compiles, if
`stateful` is an argument. So that system's search compiles in half the time. Coverage callbacks
have no state, and both forms of the search run them.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.callbacks import copy_state, join, working_key
from reorderkit.search.linking import Callbacks, output_row, start_row, working_row
from reorderkit.search.options import Options
from reorderkit.search.stack.callbacks import output_key, take_step
from reorderkit.search.stack.hypotheses import START, Hypotheses
from reorderkit.search.stack.step_scoring import StepScoring, score_step, state_after
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, subroutine


class Stateful(NamedTuple):
    classifiers: StepScoring
    steps: Callbacks
    joins: Callbacks
    """A hypothesis' row of states ends with that of `steps`, and then this one's."""
    heeds_vetoes: bool


@subroutine
def starting_states(stateful: Stateful | None, models: int) -> Array:
    """The empty hypothesis' row, with room for the language models."""
    if stateful is None:
        return np.empty(models, np.int32)
    _, steps, joins, _ = stateful
    states = np.empty(models + steps.width + joins.width, np.int32)
    copy_state(steps.width, steps.states, start_row(steps), states, models)
    copy_state(joins.width, joins.states, start_row(joins), states, models + steps.width)
    return states


@inlined
def score_candidate(
    stateful: Stateful | None,
    steps: Array,
    row: int,
    option: int,
    hypotheses: Hypotheses,
    options: Options,
    so_far: tuple[float, int],
    least: float,
) -> tuple[float, int]:
    """Add to its score and key. It gets -inf if step callbacks veto it, or leave under `least`."""
    if stateful is None:
        return so_far
    (score, key), step = so_far, steps[row]
    index, records, classifiers = step.hypothesis + 0, hypotheses.records, stateful.classifiers
    if len(stateful.steps.each):
        called, is_vetoed = _call_steps(stateful, hypotheses, index, options, option)
        score, key = score + called, output_key(stateful.steps, key)
        if score < least or (is_vetoed and stateful.heeds_vetoes):
            return -np.inf, 0
    if len(classifiers.rule):
        score += score_step(classifiers, records, index, option, step.adjacent, step.backward)
        key = mix(key, state_after(classifiers, records, index, option))
    if len(stateful.joins.each):
        score += _call_joins(stateful.joins, hypotheses, index, option)
        key = working_key(stateful.joins, key)
    return score, key


@inlined
def store_states(
    stateful: Stateful | None, hypotheses: Hypotheses, index: int, options: Options
) -> None:
    """Of a new hypothesis, whose record is filled in."""
    if stateful is None:
        return
    new, states = hypotheses.records[index], hypotheses.states
    classifiers, steps, joins, _ = stateful
    before, option = new.previous, new.option + 0
    at = (index + 1) * hypotheses.width - joins.width
    if len(classifiers.rule):
        new.classifier_state = state_after(classifiers, hypotheses.records, before, option)
    if len(steps.each):
        _call_steps(stateful, hypotheses, before, options, option)
        copy_state(steps.width, steps.states, output_row(steps), states, at - steps.width)
    if len(joins.each):
        _call_joins(joins, hypotheses, before, option)
        copy_state(joins.width, joins.states, working_row(joins), states, at)


@inlined
def _call_joins(joins: Callbacks, hypotheses: Hypotheses, index: int, option: int) -> float:
    at, own_at = (index + 1) * hypotheses.width - joins.width, option * joins.width
    return join(joins, hypotheses.states, at, joins.states, own_at, index == START)


@inlined
def _call_steps(
    stateful: Stateful, hypotheses: Hypotheses, index: int, options: Options, option: int
) -> tuple[float, bool]:
    steps, covered, states = stateful.steps, hypotheses.covered, hypotheses.states
    state_at = (index + 1) * hypotheses.width - stateful.joins.width - steps.width
    return take_step(steps, covered, index * hypotheses.length, states, state_at, options, option)
