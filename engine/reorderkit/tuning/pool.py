"""The translations of the tuning set that any round has produced."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.model.table import phrase_keys
from reorderkit.search.derivations import KBest
from reorderkit.tuning.metrics import score, statistics_of
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import find_keys, row_keys
from reorderkit_core.numeric.kernels import inlined, kernel


class Entries(NamedTuple):
    """Translations of one sentence."""

    keys: Array
    features: Array
    statistics: Array

    @staticmethod
    def of(best: KBest, references: Sequence[str], metric: str) -> "Entries":
        statistics = statistics_of(best.target, references, metric)
        features = best.features.astype(np.float32)
        keys = row_keys(np.column_stack([phrase_keys(best.target.words), features.view(np.int32)]))
        # No weights would choose a translation that gives up on more words than it must.
        usable = best.unknown_words == best.unknown_words[0]
        return Entries(keys[usable], features[usable], statistics[usable])


class Pool(NamedTuple):
    """The k-best lists of dev. Sentence i owns the rows from `first[i]` to `first[i + 1]`."""

    keys: Array
    features: Array
    statistics: Array
    first: Array

    @staticmethod
    def of(sentences: Sequence[Entries]) -> "Pool":
        keys, features, statistics = map(np.concatenate, zip(*sentences, strict=True))
        first = np.cumsum([0, *(len(entries.keys) for entries in sentences)])
        return Pool(keys, features, statistics, first)

    @property
    def score(self) -> float:
        """The score of each sentence's first translation, from 0 to 100."""
        return 100 * score(self.statistics[self.first[:-1]].sum(axis=0, dtype=float))

    def take(self, sentences: Array) -> "Pool":
        rows = Ragged(np.arange(len(self.keys)), self.first).take(sentences)
        keys, features, statistics = (column[rows.values] for column in self[:3])
        return Pool(keys, features, statistics, rows.offsets)

    def merged(self, other: "Pool") -> "Pool":
        """This pool, with the translations of the other pool that it lacks."""
        rows = [Ragged(pool.keys, pool.first).row_of_value for pool in (self, other)]
        ours, theirs = (
            row_keys(np.column_stack([row, pool.keys]))
            for row, pool in zip(rows, (self, other), strict=True)
        )
        new = find_keys(np.sort(ours), theirs) < 0
        sentence = np.concatenate([rows[0], rows[1][new]])
        order = np.argsort(sentence, kind="stable")
        keys, features, statistics = (
            np.concatenate([a, b[new]]).take(order, axis=0)
            for a, b in zip(self[:3], other[:3], strict=True)
        )
        return Pool(keys, features, statistics, np.append(0, np.cumsum(np.bincount(sentence))))


@inlined
def model_score(pool: Pool, row: int, weights: Array) -> float:
    total = 0.0
    for feature in range(len(weights)):
        total += weights[feature] * pool.features[row, feature]
    return total


@inlined
def add_statistics(sums: Array, pool: Pool, row: int, times: float) -> None:
    for column in range(len(sums)):
        sums[column] += times * pool.statistics[row, column]


@kernel
def pool_score(pool: Pool, weights: Array) -> float:
    """The metric's score of the translations that these weights choose."""
    sums = np.zeros(pool.statistics.shape[1])
    for sentence in range(len(pool.first) - 1):
        best, best_score = pool.first[sentence], -np.inf
        for row in range(pool.first[sentence], pool.first[sentence + 1]):
            total = model_score(pool, row, weights)
            if total > best_score:
                best, best_score = row, total
        add_statistics(sums, pool, best, 1.0)
    return score(sums)
