"""64-bit keys for sequences of integers.

Phrases, features and search states are identified by such keys alone. Among a hundred million
keys, the chance that any two collide is about 1 in 4,000.
"""

import numpy as np

from reorderkit_core.numeric.arrays import Array, Indices, Keys
from reorderkit_core.numeric.kernels import inlined, kernel

EMPTY_KEY = 0x243F6A8885A308D3
_GUESSES = 3
_TOGETHER = 128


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


def row_keys(matrix: Array, seed: int = 0) -> Array:
    """The key of each row of an integer matrix. Different seeds give unrelated keys."""
    return _row_keys(np.ascontiguousarray(matrix, np.int64).ravel(), len(matrix), seed)


@kernel
def _row_keys(values: Array, rows: int, seed: int) -> Array:
    keys, width = np.empty(rows, np.int64), len(values) // max(rows, 1)
    for row in range(rows):
        key = mix(EMPTY_KEY, seed)
        for position in range(row * width, (row + 1) * width):
            key = mix(key, values[position])
        keys[row] = key
    return keys


@inlined
def find_key(sorted_keys: Array, key: int) -> int:
    """The index of a key, or -1. Keys are spread evenly, so a few guesses land close to it."""
    if len(sorted_keys) == 0:
        return -1
    place = _guess(sorted_keys, key, len(sorted_keys) // 2, 0)
    for _ in range(_GUESSES):
        place = _guess(sorted_keys, key, place, sorted_keys[place])
    return _walk(sorted_keys, key, place)


@kernel
def find_keys(sorted_keys: Keys, keys: Keys) -> Indices:
    """Return the index of each of `keys` in `sorted_keys`, or -1 for a key that is not there."""
    places = np.full(len(keys), -1)
    # Each guess is made for many keys in turn, so that their reads from memory overlap.
    for first in range(0, len(keys) if len(sorted_keys) else 0, _TOGETHER):
        last = min(len(keys), first + _TOGETHER)
        for row in range(first, last):
            places[row] = _guess(sorted_keys, keys[row], len(sorted_keys) // 2, 0)
        for _ in range(_GUESSES):
            for row in range(first, last):
                places[row] = _guess(sorted_keys, keys[row], places[row], sorted_keys[places[row]])
        for row in range(first, last):
            places[row] = _walk(sorted_keys, keys[row], places[row])
    return places


@inlined
def _guess(sorted_keys: Array, key: int, place: int, found: int) -> int:
    """Where the key should be, if `found` is at the place."""
    last = len(sorted_keys) - 1
    return max(0, min(last, place + int((float(key) - float(found)) * (last * 2.0**-64))))


@inlined
def _walk(sorted_keys: Array, key: int, place: int) -> int:
    while place > 0 and sorted_keys[place] > key:
        place -= 1
    while place < len(sorted_keys) - 1 and sorted_keys[place] < key:
        place += 1
    return place if sorted_keys[place] == key else -1
