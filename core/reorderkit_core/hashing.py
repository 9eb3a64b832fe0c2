"""64-bit keys for sequences of integers.

Phrases, features and search states are identified by such keys alone. Among a hundred million
keys, the chance that any two collide is about 1 in 4,000.
"""

import numpy as np

from reorderkit_core.compiled import inlined, kernel
from reorderkit_core.data import Array

EMPTY_KEY = 0x243F6A8885A308D3


@inlined
def mix(key: int, value: int) -> int:
    """The key of the sequence behind `key`, followed by `value`."""
    bits = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(value) + np.uint64(1)
    bits = (bits ^ (bits >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(bits ^ (bits >> np.uint64(29)))  # type: ignore[return-value]


@kernel
def span_keys(values: Array, starts: Array, ends: Array) -> Array:
    """The key of each `values[start:end]`."""
    keys = np.empty(len(starts), np.int64)
    for span in range(len(starts)):
        key = EMPTY_KEY
        for position in range(starts[span], ends[span]):
            key = mix(key, values[position])
        keys[span] = key
    return keys


@kernel
def extend_keys(keys: Array, values: Array) -> Array:
    """`mix`, element by element."""
    extended = np.empty(len(keys), np.int64)
    for row in range(len(keys)):
        extended[row] = mix(keys[row], values[row])
    return extended


def row_keys(matrix: Array, seed: int = 0) -> Array:
    """The key of each row of an integer matrix. Different seeds give unrelated keys."""
    keys = np.full(len(matrix), EMPTY_KEY + seed, np.int64)
    for column in matrix.T:
        keys = extend_keys(keys, np.ascontiguousarray(column, np.int64))
    return keys


def find_keys(sorted_keys: Array, keys: Array) -> Array:
    """The index of each of `keys` in `sorted_keys`, or -1."""
    if len(sorted_keys) == 0:
        return np.full(keys.shape, -1)
    places = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return np.where(sorted_keys[places] == keys, places, -1)
