"""What stored arrays must pass before a kernel reads them. Each raises ValueError."""

from typing import Any

import numpy as np

from reorderkit_core.numeric.arrays import Array
from reorderkit_core.numeric.lm.automaton import (
    ENTRY,
    MODEL,
    STATE,
    VACANT,
    Automaton,
    knows_unknown_words,
)

LARGEST = 1e9
"""Scores and weights are smaller, so that no sum of them overflows."""
_MAX_ORDER = 99


def check_automaton(lm: Automaton) -> None:
    shaped("lm.entries", lm.entries, ENTRY, None)
    shaped("lm.states", lm.states, STATE, None)
    shaped("lm.models", lm.models, MODEL, None)
    shaped("lm.context_length", lm.context_length, "i1", len(lm.states))
    shaped("lm.best_extension", lm.best_extension, "f4", len(lm.entries))
    shaped("lm.classes", lm.classes, "i4", None)
    last, length, shorter = len(lm.states) - 1, lm.context_length, lm.states["shorter"]
    for name, values, low, high in (
        ("entries", lm.entries["next"], 0, last),
        ("entries", lm.entries["log_probability"], -LARGEST, LARGEST),
        ("states", shorter, -1, last),
        ("states", lm.states["backoff"], -LARGEST, LARGEST),
        ("models", lm.models["root"], 0, last),
        ("models", lm.models["start"], 0, last),
        ("models", lm.models["order"], 1, _MAX_ORDER),
        ("models", lm.models["most_backoff"], 0, LARGEST),
        ("context_length", length, 0, _MAX_ORDER),
        ("classes", lm.classes, 0, np.inf),
        ("best_extension", lm.best_extension, -np.inf, LARGEST),
    ):
        within(f"lm.{name}", values, low, high)
    # Each of these would make a look-up go round for ever.
    backs_off = np.where(shorter < 0, length == 0, length[shorter] < length).all()
    has_room = len(lm.models) and (lm.entries["key"] == VACANT).any()
    if not (backs_off and has_room and knows_unknown_words(lm, np.flatnonzero(shorter < 0))):
        raise ValueError("the language model's states do not fit each other")


def shaped(name: str, array: Array, dtype: Any, *shape: int | None) -> None:
    fits = array.ndim == len(shape) and all(
        n in (None, actual) for n, actual in zip(shape, array.shape, strict=True)
    )
    if array.dtype != np.dtype(dtype) or not fits or not array.flags.c_contiguous:
        raise ValueError(f"{name} has the wrong type or shape")


def within(name: str, values: Array, low: float, high: float) -> None:
    if values.size and not (low <= values.min() and values.max() <= high):
        raise ValueError(f"{name} holds a value out of range")
