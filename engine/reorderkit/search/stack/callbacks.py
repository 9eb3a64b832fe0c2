"""The callbacks that see the coverage, as the stack search calls them."""

import numpy as np

from reorderkit.search.forest import NONE
from reorderkit.search.frames import VETOED
from reorderkit.search.linking import Callbacks, address, call, output_row, start_row, weighted
from reorderkit.search.options import Options
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, kernel

_COVERED, _STEP, _BEFORE, _OPTION = 0, 2, 2, 4
"""The slots of the frames that change."""


@inlined
def score_span(
    spans: Callbacks, covered: Array, at: int, step: tuple[int, int, int, int]
) -> tuple[float, float, bool]:
    """The `CoverageCallback`s' score, their future cost, and whether one vetoes the step."""
    score, future, is_vetoed = 0.0, 0.0, False
    for number in range(len(spans.each)):
        frame = spans.each[number].frame
        spans.frames[frame + _COVERED] = address(covered, at)
        for slot in range(4):
            spans.frames[frame + _STEP + slot] = step[slot]
        is_vetoed |= call(spans, number) == VETOED
        score += weighted(spans, number, spans.values)
        future += weighted(spans, number, spans.future)
    return score, future, is_vetoed


@inlined
def take_step(
    steps: Callbacks,
    covered: Array,
    at: int,
    states: Array,
    state_at: int,
    options: Options,
    option: int,
) -> tuple[float, bool]:
    """The same for `StepCallback`s. The next state goes to the output row."""
    score, is_vetoed = 0.0, False
    for number in range(len(steps.each)):
        callback = steps.each[number]
        steps.frames[callback.frame + _COVERED] = address(covered, at)
        steps.frames[callback.frame + _BEFORE] = address(states, state_at + callback.state)
        steps.frames[callback.frame + _OPTION] = option
        is_vetoed |= call(steps, number) == VETOED
        score += weighted(steps, number, steps.values)
        for word in range(options.start[option], options.end[option]):
            covered[at + word] = False
    return score, is_vetoed


@inlined
def output_key(steps: Callbacks, key: int) -> int:
    for field in range(steps.width):
        key = mix(key, steps.states[output_row(steps) + field])
    return key


@kernel
def replay(
    spans: Callbacks, steps: Callbacks, chosen: Array, options: Options, length: int
) -> tuple[Array, Array]:
    """[arc, feature] for both kinds. NONE stands before and after each derivation's options."""
    of_spans = np.zeros((len(chosen), len(spans.values)))
    of_steps = np.zeros((len(chosen), len(steps.values)))
    covered, state = np.zeros(length, np.bool_), np.zeros(steps.width, np.int32)
    last_start = last_end = 0
    for arc, option in enumerate(chosen):
        start = end = 0
        if option != NONE:
            start, end = start + options.start[option], end + options.end[option]
            score_span(spans, covered, 0, (last_start, last_end, start, end))
            take_step(steps, covered, 0, state, 0, options, option)
            for column in range(len(spans.values)):
                of_spans[arc, column] = spans.values[column]
            for column in range(len(steps.values)):
                of_steps[arc, column] = steps.values[column]
        for word in range(length):
            covered[word] = option != NONE and (covered[word] or start <= word < end)
        row = start_row(steps) if option == NONE else output_row(steps)
        for field in range(steps.width):
            state[field] = steps.states[row + field]
        last_start, last_end = start, end
    return of_spans, of_steps
