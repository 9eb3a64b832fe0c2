"""What a language model will make of the boundary between two pieces, guessed from one word a side.

A piece is an item, or a run of a rule's words. Its score holds an estimate for its first word, and
a boundary's estimate is the change to that. Only the word model with the largest weight is asked.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.chart.context import add_word, begin, first_word, right_state
from reorderkit.search.chart.merge_scoring import FIRST, LAST
from reorderkit.search.forest import NONE
from reorderkit.search.layout import piece
from reorderkit.search.options import Options
from reorderkit_core import Array
from reorderkit_core.numeric.arrays import SENTENCE_END
from reorderkit_core.numeric.kernels import inlined, kernel
from reorderkit_core.numeric.lm.automaton import Automaton, home_slot, look_up, symbol_of
from reorderkit_core.numeric.lm.ceilings import NO_WORD, last_word

NOTHING = -2
"""In place of the word on one side of a boundary: no piece is known to be there."""

_OPTION = np.dtype([("estimate", "f8"), ("first_word", "i4", 3), ("last_word", "i4", 3)])
_MEMO = np.dtype([("key", "i8"), ("score", "f8")])
_MEMO_SIZE = 1 << 15


class Boundaries(NamedTuple):
    model: int
    weight: float
    options: Array
    """Each one's score with the estimates for its words, and the two ends of its three pieces."""
    memo: Array
    """The latest answers of `estimate_boundary`, and at negative keys of `best_boundary`."""


@kernel
def prepare_boundaries(
    options: Options, lm: Automaton, weights: Array, state_size: int
) -> Boundaries:
    each: Array = np.empty(len(options.score), _OPTION)
    state = np.empty(state_size, np.int32)
    chosen = np.argmax(weights[: len(weights) - (len(lm.classes) > 0)])
    for option, described in enumerate(each):
        described.estimate = options.score[option]
        for number in range(3):
            low, high = piece(options.words, options.cuts, option, number)
            described.first_word[number], described.last_word[number] = NOTHING, NOTHING
            for model in range(len(weights) if low < high else 0):
                begin(state, 0, lm, model, False)
                for position in range(low, high):
                    word = symbol_of(lm, model, options.words.values[position])
                    described.estimate += weights[model] * add_word(state, 0, lm, model, word)[0]
                if model == chosen:
                    described.first_word[number], described.last_word[number] = ends_of(
                        state, 0, lm
                    )
    return Boundaries(int(chosen), weights[chosen], each, np.zeros(_MEMO_SIZE, _MEMO))


@inlined
def ends_of(states: Array, at: int, lm: Automaton) -> tuple[int, int]:
    """A piece's first word, if a context can matter to it, and the state of its last word."""
    return first_word(states, at), last_word(lm, right_state(states, at))


@inlined
def estimate_boundary(boundaries: Boundaries, lm: Automaton, last: int, first: int) -> float:
    if last == NOTHING or first == NOTHING:
        return 0.0
    key = (last + 1) << 32 | (first + 1)
    memo = boundaries.memo[home_slot(key, _MEMO_SIZE)]
    if memo.key != key:
        memo.key, memo.score = key, lm.states[last].backoff
        if first != NO_WORD:
            memo.score = _optimistic(lm, last, first)
            if first != SENTENCE_END:
                memo.score -= _optimistic(lm, lm.models[boundaries.model].root, first)
        memo.score *= boundaries.weight
    return float(memo.score)


@inlined
def best_boundary(
    boundaries: Boundaries, lm: Automaton, items: Array, best: int, end: int, word: int
) -> float:
    """The most that any item of a cell scores with the word at one end, over the cell's `best`."""
    if word == NOTHING:
        return 0.0
    key = -((2 * best + end + 1) << 32 | (word + 1))
    slot = home_slot(key, _MEMO_SIZE)
    if boundaries.memo[slot].key != key:
        most, index = -np.inf, best
        while index != NONE:
            item = items[index]
            last = word if end == FIRST else item.words[LAST]
            first = item.words[FIRST] if end == FIRST else word
            most = max(most, item.score + estimate_boundary(boundaries, lm, last, first))
            index = item.next_unlike[end]
        boundaries.memo[slot].key, boundaries.memo[slot].score = key, most - items[best].score
    return float(boundaries.memo[slot].score)


@inlined
def _optimistic(lm: Automaton, state: int, word: int) -> float:
    """The word's log-probability, and half of what a longer context could add."""
    paid, slot = look_up(lm, state, word)
    score = lm.entries[slot].log_probability
    if lm.entries[slot].key >> 32 == state and lm.best_extension[slot] > -np.inf:
        score += (lm.best_extension[slot] - score) / 2
    return float(paid + score)
