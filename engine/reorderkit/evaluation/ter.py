"""The translation edit rate (Snover et al. 2006), compiled.

Blocks of words are shifted, the best shift first, while that lowers the edit distance. The limits
and the order of ties are those of sacreBLEU, so the scores are equal to its own. That takes
over 100 times as long on long sentences (`benchmarks/libraries.py`).
"""

import math
from collections.abc import Sequence

import numpy as np

from reorderkit_core import Array, Vocabulary
from reorderkit_core.numeric.kernels import inlined, kernel

_LONGEST_BLOCK, _FURTHEST_MATCH, _MOST_SHIFTS_TRIED, _BAND = 10, 50, 1000, 25
_OUTSIDE = 1 << 28


def edit_rate(output: Sequence[str], references: Sequence[Sequence[str]]) -> float:
    """In percent: the edits to each line's nearest reference, over the references' mean length."""
    vocabulary, edits, length = Vocabulary(), 0, 0.0
    for lines in zip(output, *references, strict=True):
        numbered = ([*map(vocabulary.add, line.split())] for line in lines)
        words, *targets = (np.array(line, np.int64) for line in numbered)
        edits += min(_edits(words.copy(), reference) for reference in targets)
        length += sum(map(len, targets)) / len(targets)
    return 100 * (edits / length if length else float(edits > 0))


@kernel
def _edits(words: Array, reference: Array) -> int:
    costs = np.empty((len(words) + 1, len(reference) + 1), np.int32)
    shifted, after = np.empty_like(words), np.empty(len(reference) + 1, np.int64)
    errors = np.empty((2, max(len(words), len(reference)) + 1), np.int64)
    shifts = tried = 0
    while True:
        distance = _distance(words, reference, costs)
        _trace(words, reference, costs, after, errors)
        (cost, size, start, place), tried = _best_shift(
            words, reference, (costs, shifted), after, errors, tried
        )
        if cost >= distance or tried >= _MOST_SHIFTS_TRIED:
            return shifts + distance
        _shift(words, start, -size, place, shifted)
        words, shifted, shifts = shifted, words, shifts + 1


@inlined
def _distance(words: Array, reference: Array, costs: Array) -> int:
    """Fills `costs` within a band along the diagonal."""
    slope = len(reference) / len(words) if len(words) else 1.0
    band = math.ceil(slope / 2 + _BAND) if slope / 2 > _BAND else _BAND
    for j in range(len(reference) + 1):
        costs[0, j] = j
    for i in range(1, len(words) + 1):
        low, high = math.floor(i * slope) - band, math.floor(i * slope) + band
        costs[i, 0] = costs[i - 1, 0] + 1 if low <= 0 else _OUTSIDE
        for j in range(1, len(reference) + 1):
            costs[i, j] = _OUTSIDE
            if low <= j and (j < high or i == len(words)):
                across = costs[i - 1, j - 1] + (words[i - 1] != reference[j - 1])
                costs[i, j] = min(across, costs[i - 1, j] + 1, costs[i, j - 1] + 1)
    return int(costs[len(words), len(reference)])


@inlined
def _trace(words: Array, reference: Array, costs: Array, after: Array, errors: Array) -> None:
    """`after[j]` is the place that follows the first j words of the reference.

    `errors[side, n]` counts the wrong words from position n on.
    """
    i, j = len(words), len(reference)
    errors[0, i] = errors[1, j] = after[0] = 0
    while i or j:
        is_wrong = i == 0 or j == 0 or words[i - 1] != reference[j - 1]
        takes_both = i > 0 and j > 0 and costs[i, j] == costs[i - 1, j - 1] + is_wrong
        takes_word = takes_both or (i > 0 and costs[i, j] == costs[i - 1, j] + 1)
        is_wrong |= not takes_both
        if takes_both or not takes_word:
            after[j], errors[1, j - 1], j = i, errors[1, j] + is_wrong, j - 1
        if takes_word:
            errors[0, i - 1], i = errors[0, i] + is_wrong, i - 1


@inlined
def _best_shift(
    words: Array,
    reference: Array,
    room: tuple[Array, Array],
    after: Array,
    errors: Array,
    tried: int,
) -> tuple[tuple[int, int, int, int], int]:
    """The least of (distance after it, minus its size, start, place), and the shifts tried."""
    best, (costs, shifted) = (_OUTSIDE, 0, 0, 0), room
    for i in range(len(words)):
        for j in range(max(0, i - _FURTHEST_MATCH), min(len(reference), i + _FURTHEST_MATCH + 1)):
            for size in range(1, min(_LONGEST_BLOCK, len(words) - i, len(reference) - j) + 1):
                if words[i + size - 1] != reference[j + size - 1] or tried >= _MOST_SHIFTS_TRIED:
                    break
                is_right = (
                    errors[0, i] == errors[0, i + size] or errors[1, j] == errors[1, j + size]
                )
                if is_right or i < after[j + 1] <= i + size:
                    continue
                for n in range(j, j + size + 1):
                    if n == j or after[n] != after[n - 1]:
                        _shift(words, i, size, after[n], shifted)
                        candidate = _distance(shifted, reference, costs), -size, i, after[n]
                        tried += 1
                        best = candidate if candidate < best else best
    return best, tried


@inlined
def _shift(words: Array, start: int, size: int, place: int, shifted: Array) -> None:
    """Put the block before `place`. A place within it, or at its end, is where it will start."""
    new = min(place - size if place > start + size else place, len(words) - size)
    for position in range(len(words)):
        rest = position if position < new else position - size
        old = rest if rest < start else rest + size
        shifted[position] = words[start + position - new if new <= position < new + size else old]
