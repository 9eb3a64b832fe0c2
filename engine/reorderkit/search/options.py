"""The translation options of one sentence, in flat arrays that both searches read.

Phrases come first, sorted by start, then by length, then best first. Those of the span (start,
length) run from `first[start * longest + length - 1]` to the next entry of `first`. Rules with
gaps follow, once each, however often they match.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.model.table import NO_PAIR, SECOND_GAP
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import EMPTY_KEY, find_keys, mix
from reorderkit_core.numeric.kernels import inlined, kernel

UNKNOWN_PENALTY = -100.0
"""Charged for each copied or dropped word. It is not a feature, and is never tuned."""

_AT_THE_END = 1 << 30


class Options(NamedTuple):
    start: Array
    end: Array
    pair: Array
    """The row in the option cache, or NO_PAIR for an unknown word."""
    words: Ragged
    """Without the gaps."""
    cuts: Array
    """[option, left or right]: how many of its words come before that node of its arc."""
    swaps: Array
    """Whether the left node fills the source's second gap."""
    score: Array
    """The weighted sum of all features that need no context."""
    first: Array
    longest: int


@inlined
def span_of(options: Options, start: int, length: int) -> int:
    return start * options.longest + length - 1


def find_phrases(source: Array, source_keys: Array, longest: int) -> Array:
    """For each span, its source side in the table, or -1."""
    return find_keys(source_keys, _keys_by_span(source, longest))


@kernel
def _keys_by_span(source: Array, longest: int) -> Array:
    """A span that runs past the end has the key of no words."""
    keys = np.full(len(source) * longest, EMPTY_KEY)
    for start in range(len(source)):
        key = EMPTY_KEY
        for length in range(1, min(longest, len(source) - start) + 1):
            keys[start * longest + length - 1] = key = mix(key, source[start + length - 1])
    return keys


@kernel
def spell_options(
    pairs: Array, starts: Array, target: Ragged, copies: Ragged
) -> tuple[Array, Array, Array, Array]:
    """Their words, offsets, cuts and swaps. `copies` has what to write for each unknown word."""
    most = 0
    for option, pair in enumerate(pairs):
        if pair == NO_PAIR:
            most += copies.offsets[starts[option] + 1] - copies.offsets[starts[option]]
        else:
            most += target.offsets[pair + 1] - target.offsets[pair]
    values, offsets = np.empty(most, np.int32), np.zeros(len(pairs) + 1, np.int64)
    cuts, swaps = np.zeros((len(pairs), 2), np.int64), np.zeros(len(pairs), np.bool_)
    used = 0
    for option, pair in enumerate(pairs):
        if pair == NO_PAIR:
            low, high = copies.offsets[starts[option]], copies.offsets[starts[option] + 1]
        else:
            low, high = target.offsets[pair], target.offsets[pair + 1]
        gaps, cuts[option, 1] = 0, _AT_THE_END
        for position in range(low, high):
            word = copies.values[position] if pair == NO_PAIR else target.values[position]
            if word >= 0:
                values[used], used = word, used + 1
            else:
                swaps[option] |= gaps == 0 and word == SECOND_GAP
                cuts[option, gaps], gaps = used - offsets[option], 1
        offsets[option + 1] = used
    return values[:used], offsets, cuts, swaps
