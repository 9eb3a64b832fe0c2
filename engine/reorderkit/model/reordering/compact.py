"""How a model keeps relative frequencies: in under half the room, and with nothing lost.

Most contexts are seen once or twice, and share a few thousand rows of probabilities. A key's top
bits choose a bucket of about ten contexts, and only its other bits are stored.
"""

import functools

import attrs
import numpy as np

from reorderkit_core import Array, Estimator, RelativeFrequency
from reorderkit_core.numeric.hashing import EMPTY_KEY, find_keys, mix, row_keys
from reorderkit_core.numeric.kernels import kernel, prefetch

FEWEST_CONTEXTS = 64
_BUCKET_BITS = 4
"""On average, a bucket has at most 2 ** _BUCKET_BITS contexts."""
_ROWS_AT_ONCE = 1 << 18


@RelativeFrequency.register
@attrs.frozen(eq=False, slots=False)
class CompactFrequency(Estimator):
    """A `RelativeFrequency` in less memory. A plugin cannot tell the two apart."""

    buckets: Array
    """Where each bucket starts, and where the last one ends."""
    marks: Array
    tails: Array
    rows: Array
    """For each context: the low 32 bits of its key, those above them, and its row of `shares`."""
    shares: Array
    """The distinct distributions over orientations. The last row is the overall one."""

    @staticmethod
    def of(plain: RelativeFrequency) -> "CompactFrequency":
        size = len(plain.contexts)
        parts = [slice(n, min(size, n + _ROWS_AT_ONCE)) for n in range(0, size, _ROWS_AT_ONCE)]
        keys, shares = _distinct(np.concatenate([_distinct(plain.table[p])[1] for p in parts]))
        bits = max(1, size.bit_length() - _BUCKET_BITS)
        buckets, marks = np.zeros((1 << bits) + 1, np.uint32), np.empty(size, np.uint32)
        tails = np.empty(size, np.uint16 if bits >= 16 else np.uint32)
        rows = np.empty(size, np.uint16 if len(keys) < 1 << 16 else np.uint32)
        for part in parts:
            contexts = plain.contexts[part]
            rows[part] = find_keys(keys, row_keys(plain.table[part].view(np.int32)))
            marks[part], tails[part] = contexts, contexts >> 32 & (1 << 32 - bits) - 1
            np.add.at(buckets, (contexts >> 64 - bits) + (1 << bits - 1) + 1, np.uint32(1))
        shares = np.vstack([shares, plain.table[-1:]])
        return CompactFrequency(np.cumsum(buckets, dtype=np.uint32), marks, tails, rows, shares)

    @functools.cached_property
    def contexts(self) -> Array:
        half, bits = len(self.buckets) // 2, (len(self.buckets) // 2).bit_length()
        tops = np.repeat(np.arange(-half, half), np.diff(self.buckets))
        contexts: Array = tops << 64 - bits | self.tails.astype(np.int64) << 32 | self.marks
        return contexts

    @functools.cached_property
    def table(self) -> Array:
        return np.vstack([self.shares[self.rows], self.shares[-1:]])

    def log_probabilities(self, features: Array) -> Array:
        return self._look_up(features, self.shares[-1])

    def where_seen(self, features: Array, unseen: float) -> Array:
        return self._look_up(features, np.full(self.shares.shape[1], unseen, np.float32))

    def check(self, classes: int) -> None:
        for array, kinds in zip(attrs.astuple(self), ("I", "I", "HI", "HI", "f"), strict=True):
            if array.dtype.char not in kinds or array.ndim != 1 + (kinds == "f"):
                raise ValueError("an array has the wrong type or shape")
        if not (3 <= len(self.buckets) < 1 << 32 and (len(self.buckets) - 1).bit_count() == 1):
            raise ValueError("the number of buckets must be a power of 2")
        fits = len(self.rows) == len(self.tails) == len(self.marks)
        if not fits or self.shares[-1:].shape != (1, classes):
            raise ValueError("the table does not fit the contexts")

    def _look_up(self, features: Array, unseen: Array) -> Array:
        given = np.ascontiguousarray(features, np.int64), unseen
        return _look_up(self.buckets, self.marks, self.tails, self.rows, self.shares, *given)


def compacted(estimator: Estimator) -> Estimator:
    """A `RelativeFrequency` in its compact form. Any other estimator stays as it is."""
    if type(estimator) is not RelativeFrequency or estimator.table.dtype != np.float32:
        return estimator
    keys = estimator.contexts
    suits = len(keys) >= FEWEST_CONTEXTS and estimator.table.flags.c_contiguous
    return CompactFrequency.of(estimator) if suits and (keys[1:] > keys[:-1]).all() else estimator


def _distinct(rows: Array) -> tuple[Array, Array]:
    """The distinct rows' sorted keys, and the rows."""
    keys, first = np.unique(row_keys(rows.view(np.int32)), return_index=True)
    return keys, rows[first]


@kernel
def _look_up(
    buckets: Array,
    marks: Array,
    tails: Array,
    rows: Array,
    table: Array,
    features: Array,
    unseen: Array,
) -> Array:
    """Each step is taken for all contexts in turn, so that their reads from memory overlap."""
    keys, scores = (
        np.empty(len(features), np.int64),
        np.empty((len(features), len(unseen)), np.float32),
    )
    half, shift = len(buckets) // 2, 63
    while 1 << (64 - shift) < len(buckets) - 1:
        shift -= 1
    for context in range(len(keys)):
        keys[context] = mix(EMPTY_KEY, 0)
        for column in range(features.shape[1]):
            keys[context] = mix(keys[context], features[context, column])
        prefetch(buckets, (keys[context] >> shift) + half)
    for key in keys:
        prefetch(marks, buckets[(key >> shift) + half])
        prefetch(tails, buckets[(key >> shift) + half])
        prefetch(rows, buckets[(key >> shift) + half])
    for context, key in enumerate(keys):
        bucket, mark, tail = (key >> shift) + half, np.uint32(key), (key & (1 << shift) - 1) >> 32
        place, end = np.int64(buckets[bucket]), min(len(marks), buckets[bucket + 1])
        while place < end and (marks[place] != mark or tails[place] != tail):
            place += 1
        row = min(rows[place], len(table) - 1) if place < end else -1
        for column in range(len(unseen)):
            scores[context, column] = table[row, column] if row >= 0 else unseen[column]
    return scores
