"""An n-gram model of any sequences, smoothed like the engine's language models."""

import functools

import attrs
import numba
import numpy as np

from reorderkit_core.contract.examples import Estimator
from reorderkit_core.numeric.arrays import (
    MARKERS,
    UNKNOWN_WORD,
    Array,
    Indices,
    Keys,
    Ragged,
    Scores,
)
from reorderkit_core.numeric.hashing import find_keys, row_keys
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.numeric.lm.automaton import Automaton, score_rows, score_word
from reorderkit_core.numeric.lm.ceilings import describe_phrases
from reorderkit_core.numeric.lm.conversion import build_automaton
from reorderkit_core.numeric.lm.counting import list_counts
from reorderkit_core.numeric.lm.kneser_ney import smoothed
from reorderkit_core.numeric.validation import check_automaton, shaped


@attrs.frozen(eq=False, slots=False)
class KneserNey(Estimator):
    """An n-gram model of sequences of symbols, with interpolated modified Kneser-Ney smoothing.

    A symbol is any integer, or a row of integers. Make the model with `fit`. The fields after
    `symbols` are the arrays of `automaton`, which a plugin need not read.
    """

    symbols: Keys
    """The sorted keys of the symbols that were seen in training."""
    entries: Array
    states: Array
    models: Array
    context_length: Array
    best_extension: Array

    @staticmethod
    def fit(sequences: Ragged, order: int = 5) -> "KneserNey":
        """Train a model on the rows of `sequences`, with n-grams of up to `order` symbols."""
        if not (1 <= order <= 20 and sequences.size):
            raise ValueError("an n-gram model needs a sequence, and an order from 1 to 20")
        symbols, numbers = np.unique(_keys(sequences.values), return_inverse=True)
        text = Ragged(numbers.astype(np.int32) + len(MARKERS), sequences.offsets)
        return KneserNey(symbols, *build_automaton([smoothed(list_counts(text, order))[0]])[:-1])

    def numbers(self, symbols: Array) -> Indices:
        """Turn symbols into the numbers that `score`, `score_pieces` and `follow` take.

        A symbol that was not seen in training gets the number 0.
        """
        found = find_keys(self.symbols, _keys(symbols))
        return np.where(found < 0, UNKNOWN_WORD, found + len(MARKERS)).astype(np.int32)

    def score(self, sequences: Ragged) -> Scores:
        """Return the log-probability of each whole sequence of numbers, including its end."""
        return score_rows(self.automaton, sequences, True)[:, 0]

    def score_pieces(self, pieces: Ragged) -> tuple[Scores, Scores]:
        """Score parts of sequences, when the symbols before each part are not yet known.

        The result is each piece's log-probability without any context, and an upper bound on its
        log-probability in any context.
        """
        described = _described(self.automaton, pieces)[0]
        return described["alone"], described["most"]

    @functools.cached_property
    def automaton(self) -> Automaton:
        """The model in the form that `follow` takes. Pass it to a callback in `data`."""
        return Automaton(*attrs.astuple(self, recurse=False)[1:])

    @property
    def start(self) -> int:
        """The state to give `follow` for the first symbol of a sequence."""
        return int(self.models["start"][0])

    def check(self, classes: int) -> None:
        shaped("symbols", self.symbols, "i8", None)
        check_automaton(self.automaton)


@numba.njit(_nrt=False, forceinline=True)  # type: ignore[untyped-decorator]
def follow(automaton: Automaton, state: int, number: int) -> tuple[float, int]:
    """Score the next symbol of a sequence with a `KneserNey` model, inside a callback.

    `state` stands for the symbols so far, and `number` comes from `KneserNey.numbers`. The result
    is the symbol's log-probability and the next state.
    """
    return score_word(automaton, np.int64(state), np.int64(number))  # type: ignore[arg-type]


def _keys(symbols: Array) -> Keys:
    if symbols.dtype.kind not in "biu":
        raise ValueError("the symbols of an n-gram model must be integers")
    return row_keys(symbols[:, None] if symbols.ndim == 1 else symbols)


@kernel
def _described(automaton: Automaton, pieces: Ragged) -> Array:
    return describe_phrases(automaton, pieces)
