"""The phrase table.

Source phrases are sorted by key. Source phrase s owns the pairs `first_pair[s]` up to
`first_pair[s + 1]`, and every array from `target` on has one row for each pair.
"""

from typing import NamedTuple

import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.hashing import span_keys

SCORE_NAMES = ("inverse_phrase", "inverse_lexical", "phrase", "lexical")


NO_PAIR = -1


class PhraseTable(NamedTuple):
    source_keys: Array
    source: Ragged
    first_pair: Array
    target: Ragged
    links: Ragged
    """The most frequent inner alignment."""
    scores: Array
    """Natural logarithms of p(f|e), lex(f|e), p(e|f) and lex(e|f)."""
    counts: Array
    """Of the target phrase, the source phrase and the pair."""

    @property
    def source_of_pair(self) -> Array:
        return np.repeat(np.arange(len(self.source_keys)), np.diff(self.first_pair))


def phrase_keys(phrases: Ragged) -> Array:
    return span_keys(phrases.values, phrases.offsets[:-1], phrases.offsets[1:])


def run_starts(*columns: Array) -> Array:
    """In sorted columns, the rows at which any column changes, starting with row 0."""
    changes = np.zeros(len(columns[0]), bool)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changes)
