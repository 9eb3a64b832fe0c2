"""`Callback` scorers, as the kernels of both searches call them."""

import numpy as np

from reorderkit.search.forest import NONE
from reorderkit.search.linking import (
    Callbacks,
    address,
    call,
    clear,
    output_row,
    start_row,
    weighted,
    working_row,
)
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, kernel

_FIRST, _SECOND = 0, 2
"""The slots of the frame that change."""


@inlined
def copy_state(width: int, source: Array, source_at: int, target: Array, target_at: int) -> None:
    for field in range(width):
        target[target_at + field] = source[source_at + field]


@inlined
def join(
    callbacks: Callbacks, first: Array, first_at: int, second: Array, second_at: int, opens: bool
) -> float:
    """Their weighted score. The joined state goes to the working row, which may be an argument.

    If the first block `opens` the sentence, only callbacks with a start state see it.
    """
    states, out, score = callbacks.states, output_row(callbacks), 0.0
    for number in range(len(callbacks.each)):
        callback = callbacks.each[number]
        if opens and not callback.has_start:
            clear(callbacks, number)
            size = callback.state_end - callback.state
            copy_state(size, second, second_at + callback.state, states, out + callback.state)
        else:
            callbacks.frames[callback.frame + _FIRST] = address(first, first_at + callback.state)
            callbacks.frames[callback.frame + _SECOND] = address(second, second_at + callback.state)
            call(callbacks, number)
            score += weighted(callbacks, number, callbacks.values)
    copy_state(callbacks.width, states, out, states, working_row(callbacks))
    return score


@inlined
def working_key(callbacks: Callbacks, key: int) -> int:
    for field in range(callbacks.width):
        key = mix(key, callbacks.states[working_row(callbacks) + field])
    return key


@kernel
def callback_values(callbacks: Callbacks, options: Array, parts: Array, roots: Array) -> Array:
    """[arc, feature], for derivations that are laid out. The start is joined on at the `roots`."""
    width, states, at = callbacks.width, callbacks.states, working_row(callbacks)
    built = np.zeros(len(options) * width, np.int32)
    values = np.zeros((len(options), len(callbacks.values)))
    is_empty = np.ones(len(options), np.bool_)
    for arc in range(len(options)):
        opens = False
        for source, row in ((built, parts[arc, 0]), (states, options[arc]), (built, parts[arc, 1])):
            if row == NONE:
                continue
            if source is built and is_empty[row]:
                opens, is_empty[arc] = True, False
                copy_state(width, states, start_row(callbacks), states, at)
            elif is_empty[arc]:
                is_empty[arc] = False
                copy_state(width, source, row * width, states, at)
            else:
                join(callbacks, states, at, source, row * width, opens)
                _add(values, arc, callbacks.values)
        if roots[arc]:
            join(callbacks, states, start_row(callbacks), states, at, True)
            _add(values, arc, callbacks.values)
        copy_state(width, states, at, built, arc * width)
    return values


@inlined
def _add(values: Array, row: int, more: Array) -> None:
    for column in range(len(more)):
        values[row, column] += more[column]
