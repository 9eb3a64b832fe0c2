"""Hypotheses, and what follows from adding a phrase to one.

Hypothesis i is node i of the forest. Its record sits in `records[i]`, a bit for each source word
in row i of `coverage`, and the states of the language models and the callbacks in row i of
`states`. Those are flat arrays, so that they can grow.

The shift-reduce stack of Galley and Manning (2008) is a linked list: a hypothesis holds the top
block, and names the hypothesis whose top block lies beneath.
"""

from typing import NamedTuple

import numpy as np

from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.toolkit.orientations import (
    DISCONTINUOUS_LEFT,
    DISCONTINUOUS_RIGHT,
    MONOTONE,
    SWAP,
)

START = 0
"""The empty hypothesis. Its phrase and its block are the empty span before the first word."""

HYPOTHESIS = np.dtype(
    [
        ("score", "f8"),
        ("future", "f8"),
        ("coverage_key", "i8"),
        ("blocks_key", "i8"),
        ("classifier_state", "i8"),
        ("last_word_key", "i8"),
        ("previous", "i8"),  # On the best way here.
        ("option", "i4"),
        ("start", "i4"),
        ("end", "i4"),
        ("first_gap", "i4"),
        ("more_gaps", "i8"),  # Stretches of words that are left, after the first.
        ("reach", "i4"),  # No word from here on is covered.
        ("block_start", "i4"),
        ("block_end", "i4"),
        ("beneath", "i4"),
    ]
)


class Hypotheses(NamedTuple):
    records: Array
    coverage: Array
    states: Array
    width: int
    """Of a row of states."""
    length: int
    """Of the sentence."""
    covered: Array
    """The coverage again, with a byte for each word, if callbacks read it. Else empty."""


@inlined
def coverage_width(length: int) -> int:
    return length // 64 + 1


@inlined
def is_covered(hypotheses: Hypotheses, index: int, word: int) -> bool:
    bits = hypotheses.coverage[index * coverage_width(hypotheses.length) + (word >> 6)]
    return bool((bits >> (word & 63)) & 1)


@inlined
def next_covered(hypotheses: Hypotheses, index: int, word: int) -> int:
    """The first covered position from `word` on, or the sentence's length."""
    for position in range(word, hypotheses.records[index].reach):
        if is_covered(hypotheses, index, position):
            return position
    return hypotheses.length


@inlined
def next_gap(hypotheses: Hypotheses, index: int, word: int) -> int:
    """The first uncovered position from `word` on, or the sentence's length."""
    while is_covered(hypotheses, index, word):
        word += 1
    return word


@inlined
def orientation(previous_start: int, previous_end: int, start: int, end: int) -> int:
    if start == previous_end:
        return MONOTONE
    if end == previous_start:
        return SWAP
    return (
        DISCONTINUOUS_RIGHT if start > previous_start or previous_end == 0 else DISCONTINUOUS_LEFT
    )


@inlined
def forward_orientation(hypotheses: Hypotheses, index: int, start: int, end: int) -> int:
    """The hierarchical forward orientation, which depends on phrases yet to come.

    As in Moses: the next phrase may still grow into a block that touches the last one if the word
    beside the last one, on that side, is free.
    """
    last = hypotheses.records[index]
    if start >= last.end:
        return DISCONTINUOUS_RIGHT if is_covered(hypotheses, index, last.end) else MONOTONE
    return DISCONTINUOUS_LEFT if is_covered(hypotheses, index, last.start - 1) else SWAP


@inlined
def reduced(records: Array, top: int, start: int, end: int) -> tuple[int, int, int, int]:
    """Shift a span onto the stack of `top` and reduce: the new block, what is beneath, its key."""
    while top != START and (records[top].block_end == start or records[top].block_start == end):
        start, end = min(start, records[top].block_start), max(end, records[top].block_end)
        top = records[top].beneath
    return start, end, top, mix(mix(records[top].blocks_key, start), end)
