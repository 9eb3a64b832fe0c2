"""The option cache: the best pairs of the source sides that one thread has met, ranked once.

Rows are only ever added. A full cache is replaced, and lives on in the translations that name it.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.model.model import BaseWeights
from reorderkit.model.packed import PackedTable
from reorderkit.model.table import NO_PAIR, PhraseTable
from reorderkit.runtime.buffers import slot_of
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel
from reorderkit_core.numeric.lm.automaton import Automaton, score_word, symbol_of

_ROWS, _SYMBOLS_A_ROW = 1 << 19, 4
"""Pages that are never written take no memory."""
_SIDE = np.dtype([("key", "i8"), ("first", "i4"), ("last", "i4")])
_USED = np.dtype([("sides", "i8"), ("rows", "i8")])


class OptionCache(NamedTuple):
    target: Ragged
    links: Ragged
    scores: Array
    """As in the table."""
    stateless: Array
    """The weighted sum of all features that need no context."""
    sides: Array
    """By their number in the table, each with its rows, best first."""
    slots: Array
    used: Array

    @staticmethod
    def of(rows: int, words: int, links: int, sides: int, columns: int) -> "OptionCache":
        return OptionCache(
            Ragged(np.empty(words, np.int32), np.zeros(rows + 1, np.int64)),
            Ragged(np.empty((links, 2), np.uint8), np.zeros(rows + 1, np.int64)),
            np.empty((rows, columns), np.float32),
            np.empty(rows),
            np.empty(sides, _SIDE),
            np.zeros(2 << sides.bit_length(), np.int32),
            np.zeros(1, _USED),
        )


class OptionLookup:
    """Keeps one thread's cache filled."""

    def __init__(
        self, table: PackedTable | PhraseTable, lm: Automaton, weights: BaseWeights, limit: int
    ) -> None:
        self.table, self.lm, self.weights, self.limit = table, lm, weights, limit or 1 << 30
        self.cache = OptionCache.of(1, 0, 0, 0, table.score_count)

    def best_pairs(self, sides: Array, is_word: Array) -> Ragged:
        """Rows of the cache for each source side, or -1. A single word without any gets NO_PAIR."""
        missing = _missing(self.cache.sides, self.cache.slots, sides)
        if len(missing) and not self._fill(missing, self.table.take(missing)):
            missing = np.unique(sides[sides >= 0])
            new = self.table.take(missing)
            rows = max(min(_ROWS, 32 * len(self.table.source_keys)), 4 * len(new.scores))
            words, links = (
                max(_SYMBOLS_A_ROW * rows, len(x.values)) for x in (new.target, new.links)
            )
            self.cache = OptionCache.of(rows, words, links, rows // 4, self.table.score_count)
            self._fill(missing, new)
        return Ragged(*_rows_of(self.cache.sides, self.cache.slots, sides, is_word))

    def rows_of(self, side: int) -> tuple[int, int]:
        """The range of the cache's rows for a source side that `best_pairs` has just been given."""
        rows, _ = _rows_of(self.cache.sides, self.cache.slots, np.array([side]), np.zeros(1, bool))
        return int(rows[0]), int(rows[-1]) + 1

    def _fill(self, sides: Array, new: PhraseTable) -> bool:
        columns = new.first_pair, new.target, new.links, new.scores
        return _fill(self.cache, sides, *columns, self.lm, self.weights, self.limit)


@kernel
def _missing(known: Array, slots: Array, sides: Array) -> Array:
    missing, count = np.empty(len(sides), np.int64), 0
    for side in sides:
        if side >= 0 and slots[slot_of(slots, known, side)] == 0:
            missing[count], count = side, count + 1
    return missing[:count]


@kernel
def _rows_of(known: Array, slots: Array, sides: Array, is_word: Array) -> tuple[Array, Array]:
    first, places = np.zeros(len(sides) + 1, np.int64), np.zeros(len(sides), np.int64)
    for row, side in enumerate(sides):
        first[row + 1] = first[row] + is_word[row]
        if side >= 0:
            entry = known[slots[slot_of(slots, known, side)] - 1]
            first[row + 1], places[row] = first[row] + entry.last - entry.first, entry.first
    pairs = np.empty(first[-1], np.int64)
    for row, side in enumerate(sides):
        for rank in range(first[row + 1] - first[row]):
            pairs[first[row] + rank] = places[row] + rank if side >= 0 else NO_PAIR
    return pairs, first


@kernel
def _fill(
    cache: OptionCache,
    sides: Array,
    first_pair: Array,
    target: Ragged,
    links: Ragged,
    scores: Array,
    lm: Automaton,
    weights: BaseWeights,
    limit: int,
) -> bool:
    """Whether there was room."""
    used, size = cache.used[0], min(limit, len(scores))
    best, totals, stateless = np.empty(size, np.int64), np.empty(size), np.empty(len(scores))
    for pair in range(len(scores)):
        stateless[pair] = _stateless_score(target, scores, weights, pair)
    for number, side in enumerate(sides):
        slot = slot_of(cache.slots, cache.sides, side)
        if cache.slots[slot] != 0:
            continue
        low, high, first = first_pair[number], first_pair[number + 1], used.rows
        kept = min(limit, high - low)
        if used.sides == len(cache.sides) or first + kept > len(cache.scores):
            return False
        _rank(low, high, target, stateless, lm, weights.lm, best[:kept], totals)
        for row, pair in enumerate(best[:kept], first):
            if not _store(cache, row, pair, target, links, scores):
                return False
            cache.stateless[row] = stateless[pair]
        entry = cache.sides[used.sides]
        entry.key, entry.first, entry.last, used.rows = side, first, first + kept, first + kept
        cache.slots[slot] = used.sides = used.sides + 1
    return True


@inlined
def _stateless_score(target: Ragged, scores: Array, weights: BaseWeights, pair: int) -> float:
    length = 0
    for position in range(target.offsets[pair], target.offsets[pair + 1]):
        length += target.values[position] >= 0
    score = weights.phrase - weights.word * length
    for column in range(len(weights.table)):
        score += weights.table[column] * scores[pair, column]
    return score


@inlined
def _rank(
    low: int,
    high: int,
    target: Ragged,
    stateless: Array,
    lm: Automaton,
    lm_weights: Array,
    best: Array,
    totals: Array,
) -> None:
    """Fill `best` from these pairs, with the language models' scores of each one alone added."""
    kept, can_only_lose = len(best), True
    for model, weight in enumerate(lm_weights):
        can_only_lose &= weight >= 0 and lm.models[model].most_backoff == 0
    for pair in range(low, high):
        bar, score = totals[kept - 1] if pair - low >= kept else -np.inf, stateless[pair]
        for model, weight in enumerate(lm_weights if high - low > 1 else lm_weights[:0]):
            state = root = lm.models[model].root
            for position in range(target.offsets[pair], target.offsets[pair + 1]):
                if score <= bar and can_only_lose:
                    break
                word = target.values[position]
                if word >= 0:
                    change, state = score_word(lm, state, symbol_of(lm, model, word))
                    score += weight * change
                else:
                    state = root
        if pair - low >= kept and score <= bar:
            continue
        place = min(pair - low, kept - 1)
        while place > 0 and totals[place - 1] < score:
            totals[place], best[place] = totals[place - 1], best[place - 1]
            place -= 1
        totals[place], best[place] = score, pair


@inlined
def _store(
    cache: OptionCache, row: int, pair: int, target: Ragged, links: Ragged, scores: Array
) -> bool:
    word, words = target.offsets[pair], target.offsets[pair + 1] - target.offsets[pair]
    link, count = links.offsets[pair], links.offsets[pair + 1] - links.offsets[pair]
    new_word, new_link = cache.target.offsets[row], cache.links.offsets[row]
    if new_word + words > len(cache.target.values) or new_link + count > len(cache.links.values):
        return False
    cache.target.offsets[row + 1], cache.links.offsets[row + 1] = new_word + words, new_link + count
    for n in range(words):
        cache.target.values[new_word + n] = target.values[word + n]
    for n in range(2 * count):
        cache.links.values[new_link + (n >> 1), n & 1] = links.values[link + (n >> 1), n & 1]
    for column in range(scores.shape[1]):
        cache.scores[row, column] = scores[pair, column]
    return True
