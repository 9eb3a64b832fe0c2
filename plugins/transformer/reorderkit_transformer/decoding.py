"""Scoring given translations, and searching for new ones."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch

from reorderkit_core import Array, Ragged, kernel
from reorderkit_transformer.network import Encoded, Network
from reorderkit_transformer.pieces import BACKWARD, END, FORWARD, PAD, padded, turned

_LARGEST_TREE, _NODES_AT_ONCE = 128, 1000
"""Attention within a tree grows with the square of its size."""
_LONGEST_RATIO, _LONGEST_MORE = 2, 10


class _Tree(NamedTuple):
    """Of the prefixes of some of a sentence's candidates, in one direction."""

    sentence: int
    rows: Array
    direction: int
    nodes: Array
    paths: Array
    following: Array
    """[row, position]: the piece that comes after each node of its path."""


def log_probabilities(
    network: Network, source: Ragged, candidates: Ragged, sentences: Array, directions: int
) -> Array:
    """[candidate, direction]. Those of a sentence share its encoding, and their common prefixes."""
    encoded = network.encode(torch.as_tensor(padded(source, last=END)))
    trees = sorted(_trees(candidates, sentences, directions), key=lambda tree: -len(tree.nodes))
    scores = np.zeros((candidates.size, directions))
    while trees:  # Those of like sizes go together.
        size = len(trees[0].nodes)
        batch, trees = (
            trees[: max(1, _NODES_AT_ONCE // size)],
            trees[max(1, _NODES_AT_ONCE // size) :],
        )
        nodes = np.full((len(batch), size, 3), (PAD, 0, -1))
        for row, tree in enumerate(batch):
            nodes[row, : len(tree.nodes)] = tree.nodes
        inputs, depths = torch.as_tensor(nodes[:, :, 0]), torch.as_tensor(nodes[:, :, 1])
        visible = torch.as_tensor(np.stack(list(map(_ancestors, nodes))))[:, None]
        of_batch = _of_sentences(encoded, np.array([tree.sentence for tree in batch]))
        logits = network.logits(network.decode(of_batch, inputs, depths, visible)[0])
        for tree, of_tree in zip(batch, logits, strict=True):
            of_pieces = of_tree[: len(tree.nodes)].log_softmax(1, dtype=torch.float32).numpy()
            steps = of_pieces[tree.paths, tree.following] * (tree.paths >= 0)
            scores[tree.rows, tree.direction] = steps.sum(axis=1)
    return scores


def _trees(candidates: Ragged, sentences: Array, directions: int) -> Iterator[_Tree]:
    lists = np.split(np.arange(candidates.size), np.flatnonzero(np.diff(sentences)) + 1)
    for direction, rows in itertools.product(range(directions), lists):
        pieces = turned(candidates.take(rows), np.full(len(rows), direction == 1))
        table, sentence = padded(pieces, FORWARD + direction, END), sentences[rows[0]]
        left = np.lexsort(table.T[::-1])
        while len(left):
            nodes, paths = _prefix_tree(table[left], pieces.lengths[left] + 1, _LARGEST_TREE)
            part, left = np.split(left, [len(paths)])
            yield _Tree(sentence, rows[part], direction, nodes, paths, table[part, 1:])


def _of_sentences(encoded: Encoded, rows: Array) -> Encoded:
    return [((k[rows], v[rows]), None if mask is None else mask[rows]) for (k, v), mask in encoded]


@kernel
def _prefix_tree(table: Array, lengths: Array, most: int) -> tuple[Array, Array]:
    """Nodes of (piece, depth, parent) for the sorted rows that fit, and each one's nodes or -1."""
    nodes = np.empty((most + table.shape[1], 3), np.int64)
    paths, count = np.full((len(table), table.shape[1] - 1), -1), 0
    for row in range(len(table)):
        if count >= most:
            return nodes[:count], paths[:row]
        shared, before = 0, min(lengths[row], lengths[row - 1]) if row else 0
        while shared < before and table[row, shared] == table[row - 1, shared]:
            shared += 1
        for depth in range(lengths[row]):
            paths[row, depth] = paths[row - 1, depth] if depth < shared else count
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
            encoded = _of_sentences(encoded, kept)
        live, scores = live[kept], scores[kept]
    return [[pieces for _, pieces in sorted(found, reverse=True)[:beam]] for found in finished]
