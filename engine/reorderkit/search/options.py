"""The translation options of one sentence, in flat arrays that both searches read.

Options are sorted by start, then by length, then best first. Those of the span (start, length)
run from `first[start * longest + length - 1]` to the next entry of `first`.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, ceiling, score_words
from reorderkit.phrases.table import NO_PAIR, PhraseTable
from reorderkit.search.buffers import with_room
from reorderkit_core import Array, Ragged
from reorderkit_core.compiled import inlined, kernel
from reorderkit_core.hashing import EMPTY_KEY, find_key, mix

UNKNOWN_PENALTY = -100.0
"""Charged for each copied or dropped word. It is not a feature, and is never tuned."""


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
    score: Array
    """The weighted sum of all features that need no context."""
    estimate: Array
    """The same, plus the language models' score of the phrase alone."""
    ceiling: Array
    """The same, plus the most that the language models could give in any context."""
    first: Array
    longest: int


@inlined
def span_of(options: Options, start: int, length: int) -> int:
    return start * options.longest + length - 1


@kernel
def choose_pairs(
    source: Array,
    table: PhraseTable,
    lm_estimates: Array,
    weights: BaseWeights,
    longest: int,
    limit: int,
) -> tuple[Array, Array]:
    """The best `limit` pairs of each span, and `first`. A word without any gets NO_PAIR."""
    pairs = np.empty(64 * len(source), np.int64)
    first = np.zeros(len(source) * longest + 1, np.int64)
    count = 0
    for start in range(len(source)):
        key = EMPTY_KEY
        for length in range(1, longest + 1):
            low = high = 0
            if start + length <= len(source):
                key = mix(key, source[start + length - 1])
                phrase = find_key(table.source_keys, key)
                if phrase >= 0:
                    low, high = table.first_pair[phrase], table.first_pair[phrase + 1]
            kept = min(high - low, limit)
            pairs = with_room(pairs, count + kept + 1)
            _keep_best(table, lm_estimates, weights, low, high, pairs[count : count + kept])
            if length == 1 and kept == 0:
                pairs[count], kept = NO_PAIR, 1
            count += kept
            first[start * longest + length] = count
    return pairs[:count], first


@kernel
def build_options(
    pairs: Array,
    first: Array,
    copies: Ragged,
    table: PhraseTable,
    lm: Automaton,
    weights: BaseWeights,
) -> Options:
    """`copies` has a row for each source word: what to write if the word is unknown."""
    longest = (len(first) - 1) // (len(copies.offsets) - 1)
    start, end = np.empty(len(pairs), np.int32), np.empty(len(pairs), np.int32)
    for span in range(len(first) - 1):
        for option in range(first[span], first[span + 1]):
            start[option], end[option] = span // longest, span // longest + span % longest + 1
    words = target_words(pairs, start, copies, table.target)
    score, estimate, most = np.empty(len(pairs)), np.empty(len(pairs)), np.empty(len(pairs))
    for option in range(len(pairs)):
        length = words.offsets[option + 1] - words.offsets[option]
        score[option] = _stateless_score(table, weights, pairs[option], length)
        estimate[option] = most[option] = score[option]
        for model in range(len(lm.models)):
            weight = weights.lm[model]
            estimate[option] += weight * score_words(lm, lm.models[model].root, words, option)[0]
            most[option] += weight * ceiling(lm, model, words, option) if weight >= 0 else np.inf
    return Options(start, end, pairs, words, score, estimate, most, first, longest)


@inlined
def _stateless_score(table: PhraseTable, weights: BaseWeights, pair: int, length: int) -> float:
    score = weights.phrase - weights.word * length
    if pair == NO_PAIR:
        return score + UNKNOWN_PENALTY
    for column in range(len(weights.table)):
        score += weights.table[column] * table.scores[pair, column]
    return score


@kernel
def _keep_best(
    table: PhraseTable, lm_estimates: Array, weights: BaseWeights, low: int, high: int, best: Array
) -> None:
    """Fill `best` with the best of the pairs from `low` to `high`, in order."""
    scores = np.empty(len(best))
    for pair in range(low, high):
        length = table.target.offsets[pair + 1] - table.target.offsets[pair]
        score = _stateless_score(table, weights, pair, length)
        for model in range(len(weights.lm)):
            score += weights.lm[model] * lm_estimates[pair, model]
        if pair - low >= len(best) and score <= scores[-1]:
            continue
        place = min(pair - low, len(best) - 1)
        while place > 0 and scores[place - 1] < score:
            scores[place], best[place] = scores[place - 1], best[place - 1]
            place -= 1
        scores[place], best[place] = score, pair


@kernel
def target_words(pairs: Array, start: Array, copies: Ragged, targets: Ragged) -> Ragged:
    values, offsets = np.empty(4 * len(pairs), np.int32), np.zeros(len(pairs) + 1, np.int64)
    for option in range(len(pairs)):
        rows, row = (
            (copies, start[option]) if pairs[option] == NO_PAIR else (targets, pairs[option])
        )
        length = rows.offsets[row + 1] - rows.offsets[row]
        offsets[option + 1] = offsets[option] + length
        values = with_room(values, offsets[option + 1])
        for index in range(length):
            values[offsets[option] + index] = rows.values[rows.offsets[row] + index]
    return Ragged(values[: offsets[-1]], offsets)
