"""A forest thinned to its cheapest sidetrack edges (Eppstein 1998), for tuning.

A sidetrack is an arc that is not its node's best. Each is listed as the best derivation that takes
it, which differs from an earlier one, its parent, in that one place. Features add up over arcs, so
a derivation with several sidetracks has the features of the best one, plus each sidetrack's
difference from its parent.

The k best translations of a long sentence combine some log k choices in every way. Here k rows
hold k choices, and stand for all their combinations.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.runtime.buffers import heap_pop, heap_push, with_room
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.options import UNKNOWN_PENALTY
from reorderkit.search.unpacking import DERIVATION, derive, hash_words, list_arcs
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine

PACKED_ARC = np.dtype([("node", "i4"), ("left", "i4"), ("right", "i4"), ("row", "i4")])

_HOPELESS = UNKNOWN_PENALTY / 2
"""Such a sidetrack gives up on one more word. No weights would choose it."""
_CANDIDATE = np.dtype([("score", "f8"), ("arc", "i4"), ("node", "i4")])
_NODE = np.dtype(
    [
        ("row", "i4"),  # The first that passes through it, or NONE.
        ("above", "i4"),  # In that row: the node that it is a part of,
        ("via", "i4"),  # and that node's arc.
        ("last_sidetrack", "i4"),  # The latest row that leaves it by a sidetrack, or NONE.
    ]
)
_ROW = np.dtype([("hash", "u8"), ("arc", "i4"), ("earlier_sidetrack", "i4")])


class Packing(NamedTuple):
    parents: Array
    """For each row. Row 0 is the best derivation, and its own parent."""
    arcs: Array
    """The thin forest, bottom-up. A node's arcs lie together, and its first takes no row.

    The last arc is alone at its node, and takes row 0.
    """

    @staticmethod
    def of_list(size: int) -> "Packing":
        """Of whole translations, which do not combine."""
        arcs = np.full(size + 1, np.array((0, NONE, NONE, NONE), PACKED_ARC))
        arcs["row"][1:size], arcs[size] = np.arange(1, size), (1, 0, NONE, 0)
        return Packing(np.zeros(size, np.int64), arcs)


class _Frontier(NamedTuple):
    """The sidetracks from the nodes that some row passes through, in a heap by total score."""

    candidates: Array
    heap: Array
    nodes: Array
    to_open: Array


@kernel
def best_sidetracks(
    forest: Forest, words: Ragged, cuts: Array, k: int
) -> tuple[Array, Ragged, Packing]:
    """The scores and arcs of at most k derivations with different words, best first."""
    count = len(forest.first_arc) - 1
    pool, nodes = np.empty(2 * count, DERIVATION), np.empty(count, _NODE)
    for node in range(count):
        arc = forest.arcs[forest.first_arc[node]]
        derive(pool, node, forest, forest.first_arc[node], arc.left, arc.right, NONE)
        hash_words(pool, node, forest, words, cuts)
        nodes[node].row = nodes[node].last_sidetrack = NONE
    goal, most = count - 1, len(forest.arcs)
    candidates, heap = np.empty(most, _CANDIDATE), np.empty(most, np.int32)
    frontier = _Frontier(candidates, heap, nodes, np.empty(count, np.int64))
    rows = np.empty(min(k, most), _ROW)
    roots, parents = np.full(len(rows), goal), np.zeros(len(rows), np.int64)
    rows[0].hash, nodes[goal].row = pool[goal].hash, 0
    pushed, popped = _open(frontier, 0, 0, forest, goal, pool[goal].score), 0
    used, found = count, 1
    while found < len(rows) and popped < pushed:
        best, popped = candidates[heap_pop(heap, pushed - popped, candidates)], popped + 1
        if used + count > len(pool):
            pool = with_room(pool, used + count)
        root = _derive_through(pool, used, best.arc, best.node, nodes, forest, words, cuts)
        if _is_listed(rows, found, pool[root].hash):
            continue
        row, node, arc = rows[found], nodes[best.node], forest.arcs[best.arc]
        row.hash, row.arc, row.earlier_sidetrack = pool[root].hash, best.arc, node.last_sidetrack
        roots[found], parents[found], node.last_sidetrack = root, node.row, found
        for part in (arc.left, arc.right):
            if _reach(nodes, part, found, best.node, best.arc):
                pushed = _open(frontier, pushed, popped, forest, part, best.score)
        used, found = root + 1, found + 1
    scores, listed = list_arcs(pool, forest, roots[:found])
    return scores, listed, Packing(parents[:found], _thin_forest(forest, nodes, rows[:found]))


@inlined
def _reach(nodes: Array, node: int, row: int, above: int, via: int) -> bool:
    """Whether this row is the first to pass through the node."""
    if node == NONE or nodes[node].row != NONE:
        return False
    nodes[node].row, nodes[node].above, nodes[node].via = row, above, via
    return True


@inlined
def _open(
    frontier: _Frontier, pushed: int, popped: int, forest: Forest, top: int, score: float
) -> int:
    """Add the sidetracks from a newly reached node, and the new nodes of its best derivation."""
    candidates, heap, nodes, to_open = frontier
    to_open[0], waiting = top, 1
    while waiting:
        node, waiting = to_open[waiting - 1], waiting - 1
        first = forest.first_arc[node]
        best = forest.arcs[first]
        for arc in range(first + 1, forest.first_arc[node + 1]):
            change, new = forest.arcs[arc].score - best.score, candidates[pushed]
            if change > _HOPELESS:
                new.score, new.arc, new.node = score + change, arc, node
                heap_push(heap, pushed - popped, pushed, candidates)
                pushed += 1
        for part in (best.left, best.right):
            if _reach(nodes, part, nodes[top].row, node, first):
                to_open[waiting], waiting = part, waiting + 1
    return pushed


@inlined
def _derive_through(
    pool: Array,
    index: int,
    arc: int,
    node: int,
    nodes: Array,
    forest: Forest,
    words: Ragged,
    cuts: Array,
) -> int:
    """Write the best derivation that takes the arc, from `index` on. Returns its root."""
    left, right = forest.arcs[arc].left, forest.arcs[arc].right
    while True:
        derive(pool, index, forest, arc, left, right, NONE)
        hash_words(pool, index, forest, words, cuts)
        if node == len(nodes) - 1:
            return index
        arc, upper = nodes[node].via, forest.arcs[nodes[node].via]
        left = index if upper.left == node else upper.left
        right = index if upper.right == node else upper.right
        node, index = nodes[node].above, index + 1


@inlined
def _is_listed(rows: Array, count: int, words: int) -> bool:
    matches = 0
    for row in range(count):
        matches += rows[row].hash == words
    return matches > 0


@subroutine
def _thin_forest(forest: Forest, nodes: Array, rows: Array) -> Array:
    """Nodes with no choice in or below them go. One that only passes a choice on is skipped."""
    packed, used = np.empty(len(nodes) + len(rows), PACKED_ARC), 0
    number, count = np.full(len(nodes) + 1, NONE), 0  # Its last entry serves NONE.
    for node in range(len(nodes)):
        if nodes[node].row == NONE:
            continue
        best, row = forest.arcs[forest.first_arc[node]], nodes[node].last_sidetrack
        left, right = number[best.left], number[best.right]
        if row == NONE and min(left, right) == NONE:
            number[node] = max(left, right)
            continue
        used = _pack(packed, used, count, left, right, NONE)
        while row != NONE:
            arc = forest.arcs[rows[row].arc]
            used = _pack(packed, used, count, number[arc.left], number[arc.right], row)
            row = rows[row].earlier_sidetrack
        number[node], count = count, count + 1
    return packed[: _pack(packed, used, count, number[len(nodes) - 1], NONE, 0)]


@inlined
def _pack(packed: Array, used: int, node: int, left: int, right: int, row: int) -> int:
    arc = packed[used]
    arc.node, arc.left, arc.right, arc.row = node, left, right, row
    return used + 1
