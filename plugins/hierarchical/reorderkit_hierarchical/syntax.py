"""The examples and templates of the syntactic model (Nguyen et al. 2009, section 4.1)."""

import numpy as np

from reorderkit_core import Array, Batch, Blocks, Ragged, Slot, Template

PREVIOUS, CURRENT = 0, 1


def previous_phrases(batch: Batch) -> tuple[Blocks, Array]:
    """Each phrase pair that ends where another starts in the target, and that other's number.

    A pair that opens the target follows an empty block.
    """
    pairs = batch.phrase_pairs()
    candidates = Blocks.joined([Blocks.of_source(0, 0, np.arange(batch.links.size)), pairs])
    height = int(batch.target.words.lengths.max()) + 1
    ends = candidates.sentence.astype(np.int64) * height + candidates.target_end
    starts = pairs.sentence.astype(np.int64) * height + pairs.target_start
    order = np.argsort(ends, kind="stable")
    low, high = np.searchsorted(ends[order], starts), np.searchsorted(ends[order], starts + 1)
    found = Ragged.gather(order, low, high)
    return candidates[found.values], found.row_of_value


def templates() -> list[Template]:
    """Head word, head tag and label: h1 to h6 alone, and h7 to h9 (equations 8 to 10) in pairs."""
    current, previous = (
        (
            Slot("source", "head", "word", block=block),
            Slot("source", "head", "tag", block=block),
            Slot("source", "span", "label", block=block),
        )
        for block in (CURRENT, PREVIOUS)
    )
    return [*((slot,) for slot in current + previous), *zip(current, previous, strict=True)]
