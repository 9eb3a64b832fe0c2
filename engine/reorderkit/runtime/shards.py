"""Counting more records than fit into memory.

Batches of sentences give records with a 64-bit `key`. Each batch is ordered by the keys' top bits,
and kept in memory or in a file. A shard is then a range of those bits, gathered from all batches
in their order. So equal keys meet in one shard, and sorted shards add up to a sorted whole.
"""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from reorderkit.runtime import progress
from reorderkit.runtime.workspace import Workspace
from reorderkit_core import Array

Result = TypeVar("Result")

BATCH_SENTENCES = 2000
SHARD_BYTES = 8 << 20
_BITS = 12


class Run(NamedTuple):
    """One batch's records."""

    records: Array
    """The records themselves. The array is empty if they are in a file."""
    path: Path | None
    bounds: Array
    narrow: np.dtype[np.void] | None = None
    """The records' type in the file, where small whole numbers take a byte or two."""

    def between(self, low: int, high: int) -> Array:
        start, end, kind = self.bounds[low], self.bounds[high], self.narrow
        if self.path is None or kind is None:
            return self.records[start:end]
        stored = np.fromfile(self.path, kind, end - start, offset=start * kind.itemsize)
        return stored.astype(self.records.dtype, copy=False)


@attrs.frozen(eq=False)
class Shards:
    work: Workspace
    runs: list[Run] = attrs.field(factory=list)

    def add(self, records: Array) -> None:
        self.runs.append(stored(self.work, records))

    @property
    def size(self) -> int:
        return sum(int(run.bounds[-1]) for run in self.runs)

    def reduce(self, function: Callable[[Array], Result], label: str) -> Iterator[Result]:
        """The function's result for each shard, in the order of the keys. It can be done once."""
        sizes = sum(run.bounds for run in self.runs) * self.runs[0].records.itemsize
        cuts = np.flatnonzero(np.diff(np.asarray(sizes)[:-1] // SHARD_BYTES)) + 1
        ranges = list(itertools.pairwise([0, *cuts.tolist(), 1 << _BITS]))
        with progress.task(label, len(ranges)) as advance:
            for result in self.work.map(functools.partial(_reduce, function, self.runs), ranges):
                advance()
                yield result
        while self.runs:
            if path := self.runs.pop().path:
                path.unlink()


def stored(work: Workspace, records: Array) -> Run:
    top = ((records["key"] >> (64 - _BITS)) + (1 << _BITS - 1)).astype(np.uint16)
    bounds = np.append(0, np.cumsum(np.bincount(top, minlength=1 << _BITS)))
    ordered = records.take(np.argsort(top, kind="stable"))
    if work.scratch is None:
        return Run(ordered, None, bounds)
    path, narrow = work.new_file(), _narrowest(ordered)
    path.write_bytes(ordered.astype(narrow, copy=False).view(np.uint8).data)
    return Run(ordered[:0].copy(), path, bounds, narrow)


def _narrowest(records: Array) -> np.dtype[np.void]:
    fields = []
    for name in records.dtype.names or ():
        column, kind = records[name], records.dtype[name].base
        low, high = column.min(initial=0), column.max(initial=0)
        if low >= 0 and high < 1 << 16 and (kind.kind != "f" or (column == np.floor(column)).all()):
            kind = np.min_scalar_type(int(high))
        fields.append((name, kind, column.shape[1:]))
    return np.dtype(fields)


def sentence_batches(count: int) -> list[range]:
    """Ranges of a fixed size, so that sums come out the same however the work is spread."""
    return [
        range(count)[first : first + BATCH_SENTENCES] for first in range(0, count, BATCH_SENTENCES)
    ]


def scatter(
    work: Workspace, produce: Callable[[range], Sequence[Array]], sentences: int, label: str
) -> list[Shards]:
    """`produce` gives one or more kinds of records for a range of sentences."""
    kinds: list[Shards] = []
    batches = sentence_batches(sentences)
    with progress.task(label, len(batches)) as advance:
        for runs in work.map(functools.partial(_produce, work, produce), batches):
            kinds = kinds or [Shards(work) for _ in runs]
            for shards, run in zip(kinds, runs, strict=True):
                shards.runs.append(run)
            advance()
    return kinds


def summed(records: Array) -> Array:
    """One record for each key, in order: the first, with the sum of the field `count`."""
    keys, row = np.unique(records["key"], return_inverse=True)
    first = np.empty(len(keys), np.int64)
    first[row[::-1]] = np.arange(len(row))[::-1]
    distinct = records.take(first)
    counts = np.zeros(distinct["count"].shape, distinct["count"].dtype)
    given = records["count"].reshape(len(row), -1) if len(row) else np.empty((0, 0))
    for column, values in enumerate(given.T):
        np.add.at(counts.reshape(len(keys), -1)[:, column], row, values)
    distinct["count"] = counts
    return distinct


def _produce(
    work: Workspace, produce: Callable[[range], Sequence[Array]], rows: range
) -> list[Run]:
    return [stored(work, records) for records in produce(rows)]


def _reduce(function: Callable[[Array], Result], runs: list[Run], bits: tuple[int, int]) -> Result:
    # Records are joined as bytes: numpy compares their types field by field, for each part.
    parts = [run.between(*bits).view(np.uint8) for run in runs]
    return function(np.concatenate(parts).view(runs[0].records.dtype))
