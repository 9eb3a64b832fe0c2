"""The reordering graph of one sentence pair, and the sums over its paths (sections 2.2 and 2.3).

Nodes are numbered in target order, from the start of the sentence to its end. An edge is a row
(from, to), and edges are sorted. Paths are counted in logarithms, as long sentences have too many.
"""

import numpy as np

from reorderkit_core import Array, Orientation, inlined, kernel

SOURCE_START, SOURCE_END, TARGET_START, TARGET_END = range(4)
BACKWARD, FORWARD = range(2)


@kernel
def link_nodes(nodes: Array) -> Array:
    """Join target-side neighbours, and a node without one to the nearest nodes on that side."""
    length = nodes[-1, TARGET_START]
    has_start, has_end = np.zeros(length + 1, np.bool_), np.zeros(length + 1, np.bool_)
    for node in range(len(nodes) - 1):
        has_end[nodes[node, TARGET_END]] = has_start[nodes[node + 1, TARGET_START]] = True
    # What ends at t leads to the nearest start, and to any start before the next end.
    first, last = np.empty(length + 1, np.int64), np.empty(length + 1, np.int64)
    node, next_start, next_end = len(nodes), length, length + 1
    for position in range(length, -1, -1):
        while nodes[node - 1, TARGET_START] >= position:
            node -= 1
        first[position] = node
        next_start = position if has_start[position] else next_start
        furthest = max(next_start, next_end - 1)
        last[position] = first[furthest + 1] if furthest < length else len(nodes)
        next_end = position if has_end[position] else next_end
    count = 0
    for node in range(len(nodes) - 1):
        count += last[nodes[node, TARGET_END]] - first[nodes[node, TARGET_END]]
    edges, count = np.empty((count, 2), np.int64), 0
    for node in range(len(nodes) - 1):
        for following in range(first[nodes[node, TARGET_END]], last[nodes[node, TARGET_END]]):
            edges[count, 0], edges[count, 1], count = node, following, count + 1
    return edges


@kernel
def log_path_counts(edges: Array, node_count: int) -> tuple[Array, Array]:
    """log alpha and log beta: the paths from the start to each node, and from it to the end."""
    alpha, beta = np.full(node_count, -np.inf), np.full(node_count, -np.inf)
    alpha[0] = beta[-1] = 0.0
    for edge in range(len(edges)):
        before, after = edges[edge, 0], edges[edge, 1]
        alpha[after] = np.logaddexp(alpha[after], alpha[before])
        before, after = edges[-1 - edge, 0], edges[-1 - edge, 1]
        beta[before] = np.logaddexp(beta[before], beta[after])
    return alpha, beta


@kernel
def fractional_counts(nodes: Array, edges: Array) -> Array:
    """[node, direction, orientation], by equations 3 and 4."""
    alpha, beta = log_path_counts(edges, len(nodes))
    counts = np.zeros((len(nodes), 2, 4))
    for edge in range(len(edges)):
        before, after = edges[edge, 0], edges[edge, 1]
        share = np.exp(alpha[before] + beta[after] - beta[0])
        orientation = _orientation(nodes, before, after)
        counts[after, BACKWARD, orientation] += share
        counts[before, FORWARD, orientation] += share
    return counts


@inlined
def _orientation(nodes: Array, before: int, after: int) -> int:
    """Equation 1."""
    if nodes[after, SOURCE_START] == nodes[before, SOURCE_END]:
        return Orientation.MONOTONE.value
    if nodes[after, SOURCE_END] == nodes[before, SOURCE_START]:
        return Orientation.SWAP.value
    if nodes[after, SOURCE_START] < nodes[before, SOURCE_START]:
        return Orientation.DISCONTINUOUS_LEFT.value
    return Orientation.DISCONTINUOUS_RIGHT.value
