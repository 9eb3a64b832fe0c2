"""Scoring given translations, and searching for new ones."""

import numpy as np
import torch

from reorderkit_core import Array, Ragged, kernel
from reorderkit_transformer.network import Network
from reorderkit_transformer.pieces import BACKWARD, END, FORWARD, padded, turned

_NODES_AT_ONCE = 1500
"""Attention within a tree grows with the square of its size."""
_LONGEST_RATIO, _LONGEST_MORE = 2, 10


def log_probabilities(
    network: Network, source: Array, candidates: Ragged, directions: int
) -> Array:
    """[candidate, direction]. They share the source's encoding, and their common prefixes."""
    encoded, scores = network.encode(torch.as_tensor(np.append(source, END))[None]), []
    for direction in range(directions):
        rows = turned(candidates, np.full(candidates.size, direction == 1))
        table, done = padded(rows, FORWARD + direction, END), 0
        while done < len(table):
            nodes, paths = _prefix_tree(table[done:], rows.lengths[done:] + 1, _NODES_AT_ONCE)
            piece, depth = (torch.as_tensor(nodes[:, column]) for column in (0, 1))
            visible = torch.as_tensor(_ancestors(nodes))
            logits = network.logits(
                network.decode(encoded, piece[None], depth, visible)[0][0]
            ).float()
            following = table[done : done + len(paths), 1:]
            totals = torch.logsumexp(logits, 1).numpy()
            scores.append(
                ((logits.numpy()[paths, following] - totals[paths]) * (paths >= 0)).sum(1)
            )
            done += len(paths)
    return np.concatenate(scores).reshape(directions, -1).T


@kernel
def _prefix_tree(table: Array, lengths: Array, most: int) -> tuple[Array, Array]:
    """Nodes of (piece, depth, parent) for as many rows as fit, and each one's nodes, or -1."""
    nodes = np.empty((most + table.shape[1], 3), np.int64)
    paths, count = np.full((len(table), table.shape[1] - 1), -1), 0
    for row in range(len(table)):
        if count >= most:
            return nodes[:count], paths[:row]
        shared, twin = 0, 0
        for other in range(row):
            depth = 0
            while (
                depth < min(lengths[row], lengths[other])
                and table[row, depth] == table[other, depth]
            ):
                depth += 1
            if depth > shared:
                shared, twin = depth, other
        for depth in range(lengths[row]):
            paths[row, depth] = paths[twin, depth] if depth < shared else count
            if depth >= shared:
                nodes[count, 0], nodes[count, 1] = table[row, depth], depth
                nodes[count, 2], count = paths[row, depth - 1] if depth else -1, count + 1
    return nodes[:count], paths


@kernel
def _ancestors(nodes: Array) -> Array:
    """[node, other]: whether the other is the node, or lies before it."""
    visible = np.zeros((len(nodes), len(nodes)), np.bool_)
    for node in range(len(nodes)):
        other = node
        while other >= 0:
            visible[node, other], other = True, nodes[other, 2]
    return visible


def beam_search(network: Network, source: Ragged, beam: int) -> list[list[list[int]]]:
    """For each sentence, its best translations by their score for each piece."""
    encoded, earlier = network.encode(torch.as_tensor(padded(source, last=END))), None
    live, longest = np.arange(source.size), _LONGEST_RATIO * source.lengths + _LONGEST_MORE
    written = np.full((source.size, beam, 1), FORWARD)
    scores = np.tile(np.where(np.arange(beam), -np.inf, 0), (source.size, 1))
    finished: list[list[tuple[float, list[int]]]] = [[] for _ in live]
    while len(live):
        length = written.shape[2]
        inputs, position = (
            torch.as_tensor(written[:, :, -1].reshape(-1, 1)),
            torch.tensor([length - 1]),
        )
        states, memories = network.decode(encoded, inputs, position, None, earlier)
        following = torch.log_softmax(network.logits(states[:, 0]).float(), 1).view(
            len(live), beam, -1
        )
        ending = scores + following[:, :, END].numpy()
        following[:, :, : BACKWARD + 1] = -torch.inf
        best = (
            (following + torch.as_tensor(scores[:, :, None], dtype=torch.float32))
            .flatten(1)
            .topk(beam)
        )
        scores, (origin, piece) = (
            best.values.numpy(),
            np.divmod(best.indices.numpy(), following.shape[2]),
        )
        is_cut = (length >= longest[live])[:, None]
        # A translation ends if its end would have stayed in the beam.
        ends = ((ending >= scores[:, -1:]) | is_cut) & np.isfinite(ending) & (length > 1)
        for row, rank in np.argwhere(ends):
            finished[live[row]].append(
                (ending[row, rank] / length, written[row, rank, 1:].tolist())
            )
        bars = [
            sorted(score for score, _ in finished[n])[-beam]
            if len(finished[n]) >= beam
            else -np.inf
            for n in live
        ]
        kept = np.flatnonzero((scores[:, 0] / length > bars) & ~is_cut[:, 0])
        written = np.dstack([written[kept[:, None], origin[kept]], piece[kept]])
        rows = torch.as_tensor((kept[:, None] * beam + origin[kept]).ravel())
        earlier = [(keys[rows], values[rows]) for keys, values in memories]
        if len(kept) < len(live):
            encoded = [
                ((k[kept], v[kept]), None if mask is None else mask[kept])
                for (k, v), mask in encoded
            ]
        live, scores = live[kept], scores[kept]
    return [[pieces for _, pieces in sorted(found, reverse=True)[:beam]] for found in finished]
