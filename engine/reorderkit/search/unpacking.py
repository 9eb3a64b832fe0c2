"""Single derivations out of a forest.

A derivation is an arc and a derivation for each of its nodes. All sit in one array, the pool, in
which number i is the best derivation of node i. Their words are compared by a polynomial hash,
which two halves can add up to.
"""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.layout import piece
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, subroutine

_BASE = 0x9E3779B97F4A7C15

DERIVATION = np.dtype(
    [
        ("score", "f8"),
        ("hash", "u8"),
        ("power", "u8"),  # _BASE to the number of words.
        ("arc", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("next", "i4"),
    ]
)


@inlined
def derive(
    pool: Array, index: int, forest: Forest, arc: int, left: int, right: int, following: int
) -> None:
    new, best = pool[index], forest.arcs[arc]
    new.arc, new.left, new.right, new.next, new.score = arc, left, right, following, best.score
    if left != best.left:
        new.score += pool[left].score - pool[best.left].score
    if right != best.right:
        new.score += pool[right].score - pool[best.right].score


@inlined
def hash_words(pool: Array, index: int, forest: Forest, words: Ragged, cuts: Array) -> None:
    derivation, option = pool[index], forest.arcs[pool[index].arc].option
    derivation.hash, derivation.power = 0, 1
    for number in range(3):
        for position in range(*piece(words, cuts, option, number)):
            word = np.uint64(mix(EMPTY_KEY, words.values[position]))
            derivation.hash, derivation.power = (
                derivation.hash * np.uint64(_BASE) + word,
                derivation.power * np.uint64(_BASE),
            )
        part = derivation.left if number == 0 else derivation.right
        if number < 2 and part != NONE:
            derivation.hash = derivation.hash * pool[part].power + pool[part].hash
            derivation.power *= pool[part].power


@subroutine
def list_arcs(pool: Array, forest: Forest, roots: Array) -> tuple[Array, Ragged]:
    """The score of each root, and its arcs: top-down with the right part first, then reversed."""
    scores, offsets = np.empty(len(roots)), np.zeros(len(roots) + 1, np.int64)
    nodes = len(forest.first_arc)
    waiting, top_down = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    listed = forest.arcs[:0].copy()
    for rank, root in enumerate(roots):
        waiting[0], depth, size = root, 1, 0
        while depth > 0:
            derivation, depth = pool[waiting[depth - 1]], depth - 1
            top_down[size], size = derivation.arc, size + 1
            for part in (derivation.left, derivation.right):
                if part != NONE:
                    waiting[depth], depth = part, depth + 1
        scores[rank] = pool[root].score
        offsets[rank + 1] = offsets[rank] + size
        listed = with_room(listed, offsets[rank + 1])
        for index in range(size):
            listed[offsets[rank] + index] = forest.arcs[top_down[size - 1 - index]]
    return scores, Ragged(listed[: offsets[-1]], offsets)
