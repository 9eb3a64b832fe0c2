"""What the network learns from the links: the steps between phrases, and each word's place."""

import numpy as np

from reorderkit_core import Array, Batch, Ragged, link_counts

PHRASE_LENGTH = 5
TRUSTED = 0.1
"""A link counts if it is seen twice, and in this share of its rarer word's occurrences."""
UNLINKED, UNSURE = -1, -2
"""The place of a word without a likely link, and of one whose likely links are seen only once."""
_NOWHERE = 1 << 30


def steps_of(batch: Batch) -> Ragged:
    """For each pair, rows of (end, start, share): the steps between neighbours in the target.

    The steps at one boundary share a count of 1. The first phrase follows an end of 0.
    """
    pairs = batch.phrase_pairs()
    sizes = np.maximum(pairs.source_end - pairs.source_start, pairs.target_end - pairs.target_start)
    pairs, rows = pairs[sizes <= PHRASE_LENGTH], np.arange(batch.links.size)
    width, height = (int(text.words.lengths.max()) + 1 for text in (batch.source, batch.target))
    row = pairs.sentence.astype(np.int64) * height
    ends = np.unique((row + pairs.target_end) * width + pairs.source_end)
    ends = np.union1d(ends, rows * height * width)
    starts = np.unique((row + pairs.target_start) * width + pairs.source_start)
    low, high = (np.searchsorted(ends // width, starts // width + n) for n in (0, 1))
    met = Ragged.gather(ends % width, low, high)
    boundary, start = np.divmod(starts[met.row_of_value], width)
    _, of_boundary, counts = np.unique(boundary, return_inverse=True, return_counts=True)
    steps = np.column_stack([met.values, start, 1 / counts[of_boundary]]).astype(np.float32)
    return Ragged.cut(steps, np.bincount(boundary // height, minlength=len(rows)))


def places_of(batch: Batch) -> Array:
    """For each source word, the target position of its first link that can be trusted.

    An aligner links many words that have no counterpart, mostly near the diagonal. Those links
    would teach the network to keep the source's order.
    """
    links, (together, source, target) = batch.link_blocks(), link_counts(batch)
    at, is_likely = batch.starts(links)[0], together >= TRUSTED * (np.minimum(source, target) + 1)
    places = np.full(len(batch.source.words.values), _NOWHERE)
    is_trusted = is_likely & (together > 1)
    np.minimum.at(places, at[is_trusted], links.target_start[is_trusted])
    rest = np.where(np.isin(np.arange(len(places)), at[is_likely]), UNSURE, UNLINKED)
    return np.where(places == _NOWHERE, rest, places)
