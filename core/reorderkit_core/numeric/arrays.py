"""Arrays. They are all numpy's: their names say what they hold."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Words = NDArray[Any]
"""Integers: the numbers of words in a vocabulary."""
Positions = NDArray[Any]
"""Integers: places in a sentence or a text, from 0."""
Indices = NDArray[Any]
"""Integers: rows of another array, or classes."""
Keys = NDArray[Any]
"""64-bit integers that stand for features, spans or symbols, and only say whether two are equal."""
Scores = NDArray[Any]
"""Floats: feature values or weights. Log-probabilities are natural."""
Counts = NDArray[Any]
"""How often something occurs, perhaps in fractions."""

UNKNOWN_WORD, SENTENCE_START, SENTENCE_END = 0, 1, 2
MARKERS = ("<unk>", "<s>", "</s>")


class Ragged(NamedTuple):
    """Rows of different lengths: row i is `values[offsets[i]:offsets[i + 1]]`."""

    values: Array
    offsets: Positions

    @staticmethod
    def of(rows: Sequence[Sequence[int]]) -> "Ragged":
        values = np.fromiter(itertools.chain.from_iterable(rows), np.int32)
        return Ragged.cut(values, np.fromiter(map(len, rows), np.int64))

    @staticmethod
    def cut(values: Array, lengths: Counts) -> "Ragged":
        offsets = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=offsets[1:])
        return Ragged(values, offsets)

    @staticmethod
    def join(parts: Sequence["Ragged"]) -> "Ragged":
        """The rows of all the parts, in order."""
        values = np.concatenate([part.values for part in parts])
        return Ragged.cut(values, np.concatenate([part.lengths for part in parts]))

    @staticmethod
    def gather(values: Array, starts: Positions, ends: Positions) -> "Ragged":
        """The rows `values[start:end]`, copied."""
        lengths = ends - starts
        offsets = Ragged.cut(values, lengths).offsets
        positions = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)
        return Ragged(values[positions], offsets)

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Counts:
        lengths: Array = self.offsets[1:] - self.offsets[:-1]
        return lengths

    @property
    def row_of_value(self) -> Indices:
        return np.repeat(np.arange(self.size, dtype=np.int32), self.lengths)

    def row(self, index: int) -> Array:
        return self.values[self.offsets[index] : self.offsets[index + 1]]

    def take(self, rows: Indices) -> "Ragged":
        return Ragged.gather(self.values, self.offsets[rows], self.offsets[rows + 1])
