"""The k best derivations of a forest, found lazily (Huang and Chiang 2005, algorithm 3).

`next` chains a node's finished derivations, best first, and also its waiting candidates, in no
order. For distinct translations, a derivation whose words equal those of a better one at the same
node is passed over.
"""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.unpacking import DERIVATION, derive, hash_words, list_arcs
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel

_NOT_YET = -2
_NODE = np.dtype(
    [
        ("waiting", "i4"),  # The first candidate, or _NOT_YET before the node is opened.
        ("taken", "i4"),  # The last candidate taken: its successors are still to be added.
        ("last", "i4"),  # The last finished derivation.
    ]
)


@kernel
def best_derivations(
    forest: Forest, words: Ragged, cuts: Array, k: int, distinct: bool
) -> tuple[Array, Ragged]:
    """Their scores, best first, and the arcs of each, bottom-up. The rest are the options'."""
    nodes = np.empty(len(forest.first_arc) - 1, _NODE)
    pool = np.empty(2 * len(nodes), DERIVATION)
    for node in range(len(nodes)):
        arc = forest.arcs[forest.first_arc[node]]
        derive(pool, node, forest, forest.first_arc[node], arc.left, arc.right, _NOT_YET)
        if distinct:
            hash_words(pool, node, forest, words, cuts)
        nodes[node].waiting, nodes[node].taken, nodes[node].last = _NOT_YET, node, node
    used, found, goal = len(nodes), 1, len(nodes) - 1
    path = np.empty(len(nodes), np.int64)  # Nodes that wait for their next derivation.
    depth = 0
    while found < k and pool[nodes[goal].last].next != NONE:
        if depth == 0:
            path[0], depth = goal, 1
        node = path[depth - 1]
        needed = _unready_part(pool, nodes[node].taken, forest)
        if needed != NONE:
            path[depth], depth = needed, depth + 1
            continue
        if used + forest.first_arc[node + 1] - forest.first_arc[node] + 2 > len(pool):
            pool = with_room(pool, used + forest.first_arc[node + 1] - forest.first_arc[node] + 2)
        used = _add_candidates(pool, used, nodes, node, forest)
        taken = _take_best(pool, nodes, node)
        if taken != NONE and distinct:
            hash_words(pool, taken, forest, words, cuts)
            if _repeats(pool, node, taken):
                continue
        pool[nodes[node].last].next = taken
        depth -= 1
        if taken != NONE:
            nodes[node].last = taken
            found += node == goal
    roots = np.full(found, goal)
    for rank in range(1, found):
        roots[rank] = pool[roots[rank - 1]].next
    return list_arcs(pool, forest, roots)


@inlined
def _advances_left(pool: Array, index: int, forest: Forest) -> bool:
    """Only beside the best right part, so that each pair of ranks is reached in one way."""
    derivation = pool[index]
    return bool(derivation.left != NONE and derivation.right == forest.arcs[derivation.arc].right)


@inlined
def _unready_part(pool: Array, index: int, forest: Forest) -> int:
    """A node whose next derivation this one's successors need, and which is not yet known."""
    derivation, arc = pool[index], forest.arcs[pool[index].arc]
    if _advances_left(pool, index, forest) and pool[derivation.left].next == _NOT_YET:
        return int(arc.left)
    if derivation.right != NONE and pool[derivation.right].next == _NOT_YET:
        return int(arc.right)
    return NONE


@inlined
def _add_candidates(pool: Array, used: int, nodes: Array, node: int, forest: Forest) -> int:
    record, taken = nodes[node], pool[nodes[node].taken]
    if record.waiting == _NOT_YET:
        record.waiting = NONE
        for index in range(forest.first_arc[node] + 1, forest.first_arc[node + 1]):
            arc = forest.arcs[index]
            derive(pool, used, forest, index, arc.left, arc.right, record.waiting)
            record.waiting, used = used, used + 1
    if _advances_left(pool, record.taken, forest) and pool[taken.left].next != NONE:
        derive(pool, used, forest, taken.arc, pool[taken.left].next, taken.right, record.waiting)
        record.waiting, used = used, used + 1
    if taken.right != NONE and pool[taken.right].next != NONE:
        derive(pool, used, forest, taken.arc, taken.left, pool[taken.right].next, record.waiting)
        record.waiting, used = used, used + 1
    return used


@inlined
def _take_best(pool: Array, nodes: Array, node: int) -> int:
    best = before_best = before = NONE
    candidate = nodes[node].waiting
    while candidate != NONE:
        if best == NONE or pool[candidate].score >= pool[best].score:
            best, before_best = candidate, before
        before, candidate = candidate, pool[candidate].next
    if best != NONE:
        if before_best == NONE:
            nodes[node].waiting = pool[best].next
        else:
            pool[before_best].next = pool[best].next
        pool[best].next, nodes[node].taken = _NOT_YET, best
    return best


@inlined
def _repeats(pool: Array, finished: int, index: int) -> bool:
    while finished >= 0:
        if pool[finished].hash == pool[index].hash:
            return True
        finished = pool[finished].next
    return False
