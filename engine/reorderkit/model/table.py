"""The table of phrase pairs, or of rules with gaps, spelled out in plain arrays.

Source sides are sorted by key. Source side s owns the pairs `first_pair[s]` up to
`first_pair[s + 1]`, and every array from `target` on has one row for each pair.

A table of rules is a prefix tree over the source sides. A node is the key of its symbols, which
gives the key of each child, and `prefixes` lists the nodes that have children.
"""

from typing import NamedTuple

import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import span_keys

SCORE_NAMES = ("inverse_phrase", "inverse_lexical", "phrase", "lexical")

NO_PAIR = -1
FIRST_GAP, SECOND_GAP = -1, -2
"""In the target, these stand for the source's gaps. In the source, both are FIRST_GAP."""
WHOLE_COUNT = 1 << 30
"""Counts are integers in this unit, so that their sums do not depend on their order."""
MAX_SYMBOLS = 256

_ROWS_AT_ONCE = 1 << 16


class PhraseTable(NamedTuple):
    source_keys: Array
    prefixes: Array
    """Sorted. Empty in a table of phrases."""
    source: Ragged
    first_pair: Array
    target: Ragged
    links: Ragged
    """The most frequent inner alignment. A gap is linked to its counterpart."""
    scores: Array
    """Natural logarithms of p(f|e), lex(f|e), p(e|f) and lex(e|f)."""
    counts: Array
    """The counts of the target phrase, of the source phrase and of the pair."""

    @property
    def source_of_pair(self) -> Array:
        return np.repeat(np.arange(len(self.source_keys)), np.diff(self.first_pair))

    @property
    def longest_source(self) -> int:
        offsets, step = self.source.offsets, _ROWS_AT_ONCE
        parts = (offsets[row : row + step + 1] for row in range(0, len(offsets), step))
        return max(int(np.diff(part).max(initial=1)) for part in parts)

    @property
    def score_count(self) -> int:
        return int(self.scores.shape[1])

    def take(self, sides: Array) -> "PhraseTable":
        """These source sides, in this order, with all their pairs."""
        starts = self.first_pair[sides]
        first_pair = Ragged.cut(starts, self.first_pair[sides + 1] - starts).offsets
        pairs = np.arange(first_pair[-1]) + np.repeat(starts - first_pair[:-1], np.diff(first_pair))
        return PhraseTable(
            self.source_keys[sides],
            self.prefixes,
            self.source.take(sides),
            first_pair,
            self.target.take(pairs),
            self.links.take(pairs),
            self.scores[pairs],
            self.counts[pairs],
        )


def phrase_keys(phrases: Ragged) -> Array:
    return span_keys(phrases.values, phrases.offsets[:-1], phrases.offsets[1:])


def prefix_keys(source: Ragged) -> Array:
    """The inner nodes of the prefix tree."""
    found, starts, lengths = [np.empty(0, np.int64)], source.offsets[:-1], source.lengths
    for length in range(1, lengths.max(initial=0)):
        longer = starts[lengths > length]
        keys = np.sort(span_keys(source.values, longer, longer + length))
        found.append(keys[run_starts(keys)])
    return np.sort(np.concatenate(found))


def run_starts(*columns: Array) -> Array:
    """In sorted columns, the rows at which any column changes, starting with row 0."""
    changes = np.zeros(len(columns[0]), bool)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changes)
