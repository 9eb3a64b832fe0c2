"""A pair whose two sides are the same needs no statistics, and a tiny corpus has none to give."""

import numpy as np

from reorderkit_core import Ragged, Text


def with_copies_linked(links: Ragged, source: Text, target: Text) -> Ragged:
    """The links, with each word linked to itself in a pair whose sides are equal."""
    theirs = np.array([target.vocabulary.ids.get(word, -1) for word in source.vocabulary.words])
    rows = np.flatnonzero(source.words.lengths == target.words.lengths)
    ours = source.words.take(rows)
    differs = theirs[ours.values] != target.words.take(rows).values
    copies = rows[np.bincount(ours.row_of_value, differs, len(rows)) == 0]
    if len(copies) == 0:
        return links
    diagonal = np.arange(source.words.lengths[copies].max(), dtype=links.values.dtype)
    starts, ends = links.offsets[:-1].copy(), links.offsets[1:].copy()
    starts[copies] = len(links.values)
    ends[copies] = len(links.values) + source.words.lengths[copies]
    return Ragged.gather(np.vstack([links.values, np.column_stack([diagonal] * 2)]), starts, ends)
