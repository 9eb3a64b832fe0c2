"""The translation options of one sentence, in flat arrays that both searches read.

Phrases come first, sorted by start, then by length, then best first. Those of the span (start,
length) run from `first[start * longest + length - 1]` to the next entry of `first`. Rules with
gaps follow, once each, however often they match.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.phrases.table import NO_PAIR, SECOND_GAP, PhraseTable
from reorderkit.search.buffers import with_room
from reorderkit_core import Array, Ragged
from reorderkit_core.hashing import EMPTY_KEY, find_key, mix
from reorderkit_core.kernels import inlined, kernel, prefetch

UNKNOWN_PENALTY = -100.0
"""Charged for each copied or dropped word. It is not a feature, and is never tuned."""

_AT_THE_END = 1 << 30
_AHEAD = 8
_REMEMBERED = 1 << 14


class BaseWeights(NamedTuple):
    """The weights of the features that every system has."""

    lm: Array
    word: float
    """For minus the number of target words."""
    phrase: float
    table: Array


class Options(NamedTuple):
    start: Array
    end: Array
    pair: Array
    """The row in the phrase table, or NO_PAIR for an unknown word."""
    words: Ragged
    """Without the gaps."""
    cuts: Array
    """[option, left or right]: how many of its words come before that node of its arc."""
    swaps: Array
    """Whether the left node fills the source's second gap."""
    score: Array
    """The weighted sum of all features that need no context."""
    first: Array
    longest: int


class Ranking(NamedTuple):
    """All that picks the best pairs of a source side. One serves one thread."""

    table: PhraseTable
    lm_estimates: Array
    weights: BaseWeights
    limit: int
    remembered: Array
    """Rows of a source side with many pairs and its best ones, so that they are ranked once."""

    @staticmethod
    def of(table: PhraseTable, lm_estimates: Array, weights: BaseWeights, limit: int) -> "Ranking":
        remembered = np.full((_REMEMBERED if 0 < limit <= 100 else 0, limit + 1), -1)
        return Ranking(table, lm_estimates, weights, limit or len(lm_estimates), remembered)


@inlined
def span_of(options: Options, start: int, length: int) -> int:
    return start * options.longest + length - 1


@kernel
def find_phrases(source: Array, source_keys: Array, longest: int) -> Array:
    """For each span, its source side in the table, or -1."""
    sides = np.full(len(source) * longest, -1)
    for start in range(len(source)):
        key = EMPTY_KEY
        for length in range(1, min(longest, len(source) - start) + 1):
            key = mix(key, source[start + length - 1])
            sides[start * longest + length - 1] = find_key(source_keys, key)
    return sides


@kernel
def choose_pairs(sides: Array, is_word: Array, ranking: Ranking) -> Ragged:
    """The best pairs of each source side. A single word without any gets NO_PAIR."""
    first_pair, first = ranking.table.first_pair, np.zeros(len(sides) + 1, np.int64)
    most = 0
    for row, side in enumerate(sides):
        count = min(first_pair[side + 1] - first_pair[side], ranking.limit) if side >= 0 else 0
        first[row + 1], most = first[row] + max(count, is_word[row]), max(most, count)
    pairs, scores = np.full(first[-1], NO_PAIR), np.empty(most)
    for row, side in enumerate(sides):
        if side >= 0:
            _recall_best(ranking, side, pairs, first[row], scores)
    return Ragged(pairs, first)


@kernel
def build_options(
    pairs: Array,
    spans: tuple[Array, Array],
    first: Array,
    copies: Ragged,
    table: PhraseTable,
    weights: BaseWeights,
) -> Options:
    """`copies` has a row for each source word: what to write if the word is unknown."""
    values, offsets = np.empty(4 * len(pairs), np.int32), np.zeros(len(pairs) + 1, np.int64)
    cuts, swaps = np.zeros((len(pairs), 2), np.int64), np.zeros(len(pairs), np.bool_)
    score, used = np.empty(len(pairs)), 0
    for option, pair in enumerate(pairs):
        _look_ahead(table, pairs, option)
        given = copies.values if pair == NO_PAIR else table.target.values
        bounds = copies.offsets if pair == NO_PAIR else table.target.offsets
        row = spans[0][option] if pair == NO_PAIR else pair
        if used + bounds[row + 1] - bounds[row] > len(values):
            values = with_room(values, used + bounds[row + 1] - bounds[row])
        gaps, cuts[option, 1] = 0, _AT_THE_END
        for position in range(bounds[row], bounds[row + 1]):
            if given[position] >= 0:
                values[used], used = given[position], used + 1
            else:
                swaps[option] |= gaps == 0 and given[position] == SECOND_GAP
                cuts[option, gaps], gaps = used - offsets[option], 1
        offsets[option + 1] = used
        score[option] = _stateless_score(table, weights, pair, used - offsets[option])
    words, longest = Ragged(values[:used], offsets), (len(first) - 1) // (len(copies.offsets) - 1)
    return Options(spans[0], spans[1], pairs, words, cuts, swaps, score, first, longest)


@inlined
def _look_ahead(table: PhraseTable, pairs: Array, option: int) -> None:
    """The pairs lie far apart in memory, so their rows are sent for early."""
    near = pairs[min(option + _AHEAD, len(pairs) - 1)]
    far = pairs[min(option + 2 * _AHEAD, len(pairs) - 1)]
    prefetch(table.target.offsets, far)
    prefetch(table.scores, far * table.scores.shape[1])
    prefetch(table.target.values, table.target.offsets[near])


@inlined
def _stateless_score(table: PhraseTable, weights: BaseWeights, pair: int, length: int) -> float:
    score = weights.phrase - weights.word * length
    if pair == NO_PAIR:
        return score + UNKNOWN_PENALTY
    for column in range(len(weights.table)):
        score += weights.table[column] * table.scores[pair, column]
    return score


@inlined
def _recall_best(ranking: Ranking, side: int, pairs: Array, at: int, scores: Array) -> None:
    low, high = ranking.table.first_pair[side], ranking.table.first_pair[side + 1]
    if high - low <= ranking.limit or len(ranking.remembered) == 0:
        _rank(ranking, low, high, pairs, at, scores)
        return
    remembered, row = ranking.remembered, side % len(ranking.remembered)
    if remembered[row, 0] != side:
        _rank(ranking, low, high, pairs, at, scores)
        remembered[row, 0] = side
        for rank in range(ranking.limit):
            remembered[row, 1 + rank] = pairs[at + rank]
    for rank in range(ranking.limit):
        pairs[at + rank] = remembered[row, 1 + rank]


@inlined
def _rank(ranking: Ranking, low: int, high: int, pairs: Array, at: int, scores: Array) -> None:
    """Write the best of the pairs from `low` to `high` to `pairs[at:]`, in order."""
    table, weights, kept = ranking.table, ranking.weights, min(high - low, ranking.limit)
    for pair in range(low, high):
        length = 0
        for position in range(table.target.offsets[pair], table.target.offsets[pair + 1]):
            length += table.target.values[position] >= 0
        score = _stateless_score(table, weights, pair, length)
        for model in range(len(weights.lm)):
            score += weights.lm[model] * ranking.lm_estimates[pair, model]
        if pair - low >= kept and score <= scores[kept - 1]:
            continue
        place = min(pair - low, kept - 1)
        while place > 0 and scores[place - 1] < score:
            scores[place], pairs[at + place] = scores[place - 1], pairs[at + place - 1]
            place -= 1
        scores[place], pairs[at + place] = score, pair
