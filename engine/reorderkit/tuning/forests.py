"""The thin forests of a whole set of sentences, end to end, and sums over their derivations.

A row holds what a sidetrack changes in the features and in the metric's statistics. The features
add up exactly. The statistics do so unless two sidetracks touch the same n-gram.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reorderkit.search.derivations import KBest
from reorderkit.search.forest import NONE
from reorderkit.search.sidetracks import PACKED_ARC, Packing
from reorderkit.tuning import metrics
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import kernel

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_NO_CHOICE = Packing(np.zeros(1, np.int64), np.array([(0, NONE, NONE, 0)], PACKED_ARC))
_ROUNDING = 1e-9
"""A change smaller than this share of a feature's value comes from the order of a sum."""


class Forests(NamedTuple):
    arcs: Array
    goals: Array
    """Each sentence's last arc. Its row has the statistics of the best translation."""
    statistics: Array
    changed: Ragged
    """For each row, the features that it changes. Of thousands, these are few."""
    changes: Array
    """For each entry of `changed`, by how much the feature changes."""

    @staticmethod
    def of_sentence(best: KBest, references: Sequence[str], metric: str) -> "Forests":
        statistics = metrics.statistics_of(best.target, references, metric)
        return Forests.of_rows(best.packing or _NO_CHOICE, statistics, best.features)

    @staticmethod
    def of_rows(packing: Packing, statistics: Array, features: Array) -> "Forests":
        """One sentence's forest, from the statistics and the features of each derivation."""
        (parents, arcs), statistics = packing, statistics.copy()
        statistics[1:] -= statistics[parents[1:]]
        changes = features - features[parents]
        is_changed = np.abs(changes) > _ROUNDING * np.abs(features)
        changed = Ragged.cut(np.nonzero(is_changed)[1].astype(np.int32), is_changed.sum(axis=1))
        return Forests(arcs, np.array([len(arcs) - 1]), statistics, changed, changes[is_changed])

    @staticmethod
    def of(sentences: Sequence["Forests"]) -> "Forests":
        arcs = np.concatenate([forest.arcs for forest in sentences])
        sizes = np.array([len(forest.arcs) for forest in sentences])
        nodes = np.array([forest.arcs[-1]["node"] + 1 for forest in sentences])
        rows = np.array([len(forest.statistics) for forest in sentences])
        for field, counts in (("node", nodes), ("left", nodes), ("right", nodes), ("row", rows)):
            arcs[field] += np.repeat(np.cumsum(counts) - counts, sizes) * (arcs[field] != NONE)
        changed = Ragged.cut(
            np.concatenate([forest.changed.values for forest in sentences]),
            np.concatenate([forest.changed.lengths for forest in sentences]),
        )
        statistics = np.concatenate([forest.statistics for forest in sentences])
        changes = np.concatenate([forest.changes for forest in sentences])
        return Forests(arcs, np.cumsum(sizes) - 1, statistics, changed, changes)

    @property
    def best_statistics(self) -> Array:
        """For each sentence, the statistics of the translation that the search chose."""
        rows: Array = self.statistics[self.arcs["row"][self.goals]]
        return rows

    @property
    def score(self) -> float:
        """The score of the search's own choices, from 0 to 100."""
        return 100 * metrics.score(self.best_statistics.sum(axis=0, dtype=float))

    def matrix(self, features: int) -> "csr_array":
        """[row, feature]"""
        from scipy.sparse import csr_array

        return csr_array((self.changes, *self.changed), shape=(len(self.statistics), features))

    def chosen_rows(self, weights: Array) -> Array:
        """[row of `weights`, row]: 1 if the best translation under those weights takes the row."""
        return _chosen_rows(self, np.ascontiguousarray(weights, float))


# In these kernels an array over nodes has one more entry, always 0 when read, that serves NONE.


@kernel
def choose(arcs: Array, scores: Array, softly: bool) -> Array:
    """The inside pass: each arc's share of its node.

    Softly, a derivation counts by the exponential of its score. Else only the best counts.
    """
    inside, shares, first = np.zeros(arcs[-1].node + 2), np.empty(len(arcs)), 0
    while first < len(arcs):
        node, end, best = arcs[first].node, first, first
        while end < len(arcs) and arcs[end].node == node:
            arc = arcs[end]
            score = scores[arc.row] if arc.row != NONE else 0.0
            shares[end] = score + inside[arc.left] + inside[arc.right]
            best, end = end if shares[end] > shares[best] else best, end + 1
        top, total = shares[best], 0.0
        for index in range(first, end):
            shares[index] = 1.0 if index == best else np.exp(shares[index] - top) * softly
            total += shares[index]
        for index in range(first, end):
            shares[index] /= total
        inside[node], first = top + np.log(total), end
    return shares


@kernel
def visit(arcs: Array, shares: Array, goals: Array, counts: Array) -> tuple[Array, Array]:
    """The outside pass: how often each arc and row is taken. `counts` weigh the sentences."""
    visits, by_arc = np.zeros(arcs[-1].node + 2), np.empty(len(arcs))
    by_row = np.zeros(len(arcs) - (arcs[-1].node + 1) + len(goals))
    for sentence, goal in enumerate(goals):
        visits[arcs[goal].node] = counts[sentence]
    for index in range(len(arcs) - 1, -1, -1):
        arc = arcs[index]
        by_arc[index] = taken = visits[arc.node] * shares[index]
        visits[arc.left] += taken
        visits[arc.right] += taken
        if arc.row != NONE:
            by_row[arc.row] = taken
    return by_arc, by_row


@kernel
def slopes(arcs: Array, shares: Array, taken: Array, gains: Array) -> Array:
    """The derivative of the expected sum of the rows' gains by each row's score."""
    below, through = np.zeros(arcs[-1].node + 2), np.empty(len(arcs))
    for index, arc in enumerate(arcs):
        gain = gains[arc.row] if arc.row != NONE else 0.0
        through[index] = gain + below[arc.left] + below[arc.right]
        below[arc.node] += shares[index] * through[index]
    by_node, by_row = np.zeros(len(below)), np.zeros(len(gains))
    for index in range(len(arcs) - 1, -1, -1):
        arc = arcs[index]
        # A higher score moves its node's choice to this arc, and the choices above to its node.
        slope = taken[index] * (through[index] - below[arc.node])
        slope += shares[index] * by_node[arc.node]
        by_node[arc.left] += slope
        by_node[arc.right] += slope
        if arc.row != NONE:
            by_row[arc.row] = slope
    return by_row


@kernel
def _chosen_rows(forests: Forests, weights: Array) -> Array:
    chosen, once = np.zeros((len(weights), len(forests.statistics))), np.ones(len(forests.goals))
    for number, scores in enumerate(chosen):
        for row in range(len(scores)):
            for at in range(forests.changed.offsets[row], forests.changed.offsets[row + 1]):
                scores[row] += weights[number, forests.changed.values[at]] * forests.changes[at]
        shares = choose(forests.arcs, scores, False)
        for row, times in enumerate(visit(forests.arcs, shares, forests.goals, once)[1]):
            scores[row] = times
    return chosen
