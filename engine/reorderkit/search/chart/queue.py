"""The queue of a cell's candidates: a list for each narrow band of scores.

Most are never taken out, and estimates are rough. So an exact order is not worth a heap's time.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.forest import NONE
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined

BANDS = 1024
"""The first and the last take all that lies beyond them."""
_BANDS_A_UNIT, _ROOM_ABOVE = 32, 64

CANDIDATE = np.dtype(
    [
        ("score", "f8"),
        ("option", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("label", "i4"),
        ("next", "i4"),  # In its band.
        ("stage", "i1"),  # UNSEEN, the part that is chosen next, or READY.
        ("ends", "i1", 2),  # Of each part that is chosen: those at a boundary.
    ],
    align=True,
)
COUNTS = np.dtype([("made", "i8"), ("band", "i8"), ("bar", "f8"), ("top", "f8"), ("scale", "f8")])


class Queue(NamedTuple):
    candidates: Array
    latest: Array
    """Of each band."""
    counts: Array
    """One record. No earlier `band` has a candidate, and one below `bar` is not worth keeping."""


@inlined
def open_queue(queue: Queue, unit: float) -> None:
    """Enqueue the candidates that have been made so far. `unit` is the scale of the weights."""
    counts = queue.counts[0]
    counts.band, counts.scale = BANDS, _BANDS_A_UNIT / unit
    counts.bar = counts.top = -np.inf
    for band in range(BANDS):
        queue.latest[band] = NONE
    for index in range(counts.made):
        counts.top = max(counts.top, queue.candidates[index].score + _ROOM_ABOVE / counts.scale)
    for index in range(counts.made - 1, -1, -1):
        enqueue(queue, index)


@inlined
def enqueue(queue: Queue, index: int) -> None:
    candidate, counts = queue.candidates[index], queue.counts[0]
    depth = (counts.top - candidate.score) * counts.scale
    band = int(max(depth, 0.0)) if depth < BANDS - 1 else BANDS - 1
    candidate.next, queue.latest[band], counts.band = (
        queue.latest[band],
        index,
        min(counts.band, band),
    )


@inlined
def take_best(queue: Queue) -> int:
    """NONE if no candidate is left that reaches the bar."""
    counts = queue.counts[0]
    while counts.band < BANDS:
        index = queue.latest[counts.band]
        if index == NONE:
            is_past = counts.top - (counts.band + 1) / counts.scale < counts.bar
            counts.band = BANDS if is_past else counts.band + 1
        else:
            queue.latest[counts.band] = queue.candidates[index].next
            if queue.candidates[index].score >= counts.bar:
                return int(index)
    return NONE
