"""Of `search.options`: a sentence's options as rows of the whole table, and not of a cache."""

from typing import NamedTuple

import numpy as np

from reorderkit.model.model import BaseWeights
from reorderkit.model.table import NO_PAIR, PhraseTable
from reorderkit.search.options import UNKNOWN_PENALTY, Options, spell_options
from reorderkit_core import Array, Ragged


class Ranking(NamedTuple):
    table: PhraseTable
    lm_estimates: Array
    weights: BaseWeights
    limit: int
    remembered: Array
    """Not read."""

    @staticmethod
    def of(table: PhraseTable, lm_estimates: Array, weights: BaseWeights, limit: int) -> "Ranking":
        return Ranking(table, lm_estimates, weights, limit or len(lm_estimates), np.empty((0, 0)))


def choose_pairs(sides: Array, is_word: Array, ranking: Ranking) -> Ragged:
    """The best pairs of each source side. A single word without any gets NO_PAIR."""
    rows = [
        _best(ranking, side) if side >= 0 else np.full(int(single), NO_PAIR)
        for side, single in zip(sides, is_word, strict=True)
    ]
    lengths = np.array(list(map(len, rows)), np.int64)
    return Ragged.cut(np.concatenate([np.empty(0, np.int64), *rows]), lengths)


def build_options(
    pairs: Array,
    spans: tuple[Array, Array],
    first: Array,
    copies: Ragged,
    table: PhraseTable,
    weights: BaseWeights,
) -> Options:
    """`copies` has a row for each source word: what to write if the word is unknown."""
    values, offsets, cuts, swaps = spell_options(pairs, spans[0], table.target, copies)
    known = pairs != NO_PAIR
    score = weights.phrase - weights.word * np.diff(offsets) + UNKNOWN_PENALTY * ~known
    score[known] += table.scores[pairs[known]] @ weights.table
    longest = (len(first) - 1) // copies.size
    return Options(*spans, pairs, Ragged(values, offsets), cuts, swaps, score, first, longest)


def _best(ranking: Ranking, side: int) -> Array:
    table, weights = ranking.table, ranking.weights
    pairs = np.arange(*table.first_pair[side : side + 2])
    words = np.array([np.count_nonzero(table.target.row(pair) >= 0) for pair in pairs.tolist()])
    score = table.scores[pairs] @ weights.table + ranking.lm_estimates[pairs] @ weights.lm
    return pairs[np.argsort(weights.word * words - score, kind="stable")[: ranking.limit]]
