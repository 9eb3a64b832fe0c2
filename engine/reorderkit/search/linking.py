"""One sentence's callbacks of one kind, made ready for a search.

Their states lie side by side, and so do their values. Both are read and written in place.
"""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from reorderkit.search.frames import RAISED, call_entry
from reorderkit.systems.registry import described
from reorderkit_core import Array, PluginError
from reorderkit_core.numeric.kernels import inlined

_NOT_FINITE = RAISED + 1
CALLBACK = np.dtype(
    [
        ("entry", "i8"),
        ("plain_entry", "i8"),  # Repeats a call that has raised, to learn what and where.
        ("frame", "i8"),
        *[(name, "i8") for name in ("state", "state_end", "value", "value_end")],
        ("has_start", "?"),
        ("fault", "i1"),
    ],
    align=True,
)


class Callbacks(NamedTuple):
    each: Array
    width: int
    states: Array
    """A row for each option if they have states, then the start, then two rows to work in."""
    weights: Array
    values: Array
    future: Array
    frames: Array


@attrs.frozen(eq=False)
class Linked:
    """It owns all that the callbacks' addresses point to."""

    callbacks: Callbacks
    plugins: Sequence[str]
    owned: list[Any]
    errors: list[list[Exception]]

    def check(self) -> None:
        for number, plugin in enumerate(self.plugins):
            fault, errors = self.callbacks.each[number]["fault"], self.errors[number]
            for error in errors:
                cause = f"its callback raised {described(error)}"
                raise PluginError(plugin, "integrate", cause) from error
            if fault == RAISED:
                cause = "its callback raised an exception when compiled, as a division by 0 does"
                raise PluginError(plugin, "integrate", cause)
            if fault:
                raise PluginError(plugin, "integrate", "its callback gave NaN or infinity")


@functools.cache
def no_callbacks() -> Linked:
    each, states, none = np.zeros(0, CALLBACK), np.zeros(0, np.int32), np.zeros(0)
    return Linked(Callbacks(each, 0, states, none, none, none, np.zeros(0, np.int64)), (), [], [])


@inlined
def address(array: Array, index: int) -> int:
    return int(np.int64(array.ctypes.data) + index * array.itemsize)


@inlined
def start_row(callbacks: Callbacks) -> int:
    return len(callbacks.states) - 3 * callbacks.width


@inlined
def working_row(callbacks: Callbacks) -> int:
    """Where the state that is being built lies in `states`."""
    return len(callbacks.states) - 2 * callbacks.width


@inlined
def output_row(callbacks: Callbacks) -> int:
    """Where the callbacks write their states."""
    return len(callbacks.states) - callbacks.width


@inlined
def call(callbacks: Callbacks, number: int) -> int:
    """Clear its outputs, and call it with its frame as it stands. Returns its status."""
    callback = callbacks.each[number]
    clear(callbacks, number)
    if callback.fault == RAISED:
        return RAISED
    frame = address(callbacks.frames, callback.frame)
    status: int = call_entry(callback.entry, frame)
    if status == RAISED:
        callback.fault = RAISED
        if callback.entry != callback.plain_entry:
            clear(callbacks, number)
            call_entry(callback.plain_entry, frame)
    return status


@inlined
def clear(callbacks: Callbacks, number: int) -> None:
    callback = callbacks.each[number]
    for value in range(callback.value, callback.value_end):
        callbacks.values[value] = callbacks.future[value] = 0.0
    for field in range(callback.state, callback.state_end):
        callbacks.states[output_row(callbacks) + field] = 0


@inlined
def weighted(callbacks: Callbacks, number: int, values: Array) -> float:
    callback, score = callbacks.each[number], 0.0
    for value in range(callback.value, callback.value_end):
        score += callbacks.weights[value] * values[value]
    if np.isfinite(score):
        return score
    callback.fault = callback.fault or _NOT_FINITE
    return 0.0
