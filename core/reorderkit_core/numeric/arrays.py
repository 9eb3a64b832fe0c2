"""Arrays. They are all numpy's: their names say what they hold."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""Any numpy array. The types below are numpy arrays too, and are named for what they hold."""
Words = NDArray[Any]
"""An array of integers, each the number of a word in a vocabulary."""
Positions = NDArray[Any]
"""An array of integers, each a position in a sentence or a text. Positions count from 0."""
Indices = NDArray[Any]
"""An array of integers, each the number of a row in another array or the number of a class."""
Keys = NDArray[Any]
"""An array of 64-bit integers that identify features, spans or symbols such as tags. Equal things
have equal keys, and a key's value has no other meaning."""
Scores = NDArray[Any]
"""An array of floats, such as feature values or weights. Log-probabilities use natural
logarithms."""
Counts = NDArray[Any]
"""An array that says how often things occur. A count may be a fraction."""

UNKNOWN_WORD, SENTENCE_START, SENTENCE_END = 0, 1, 2
MARKERS = ("<unk>", "<s>", "</s>")


class Ragged(NamedTuple):
    """Rows of different lengths, stored in one array.

    Row i is `values[offsets[i]:offsets[i + 1]]`.
    """

    values: Array
    """The values of all rows, one row after another."""
    offsets: Positions
    """The index in `values` at which each row starts, followed by the end of the last row."""

    @staticmethod
    def of(rows: Sequence[Sequence[int]]) -> "Ragged":
        """Build the rows from lists of integers."""
        values = np.fromiter(itertools.chain.from_iterable(rows), np.int32)
        return Ragged.cut(values, np.fromiter(map(len, rows), np.int64))

    @staticmethod
    def cut(values: Array, lengths: Counts) -> "Ragged":
        """Cut `values` into consecutive rows of the given lengths."""
        offsets = np.zeros(len(lengths) + 1, np.int64)
        np.cumsum(lengths, out=offsets[1:])
        return Ragged(values, offsets)

    @staticmethod
    def join(parts: Sequence["Ragged"]) -> "Ragged":
        """Concatenate the rows of all the parts, in order."""
        values = np.concatenate([part.values for part in parts])
        return Ragged.cut(values, np.concatenate([part.lengths for part in parts]))

    @staticmethod
    def gather(values: Array, starts: Positions, ends: Positions) -> "Ragged":
        """Copy `values[start:end]` into a row, for each pair of a start and an end."""
        lengths = ends - starts
        offsets = Ragged.cut(values, lengths).offsets
        positions = np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths)
        return Ragged(values[positions], offsets)

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Counts:
        """The length of each row."""
        lengths: Array = self.offsets[1:] - self.offsets[:-1]
        return lengths

    @property
    def row_of_value(self) -> Indices:
        """For each item of `values`, the number of the row that it belongs to."""
        return np.repeat(np.arange(self.size, dtype=np.int32), self.lengths)

    def row(self, index: int) -> Array:
        return self.values[self.offsets[index] : self.offsets[index + 1]]

    def take(self, rows: Indices) -> "Ragged":
        """Return a copy that has only the given rows, in the given order."""
        return Ragged.gather(self.values, self.offsets[rows], self.offsets[rows + 1])
