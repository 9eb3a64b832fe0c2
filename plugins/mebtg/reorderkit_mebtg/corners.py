"""The reordering example extraction algorithm (Figure 2)."""

import numpy as np

from reorderkit_core import Batch, Blocks, Examples, merges_among

ORDERS = ("straight", "inverted")


def corner_examples(batch: Batch, any_size: bool = False) -> Examples:
    """One example for each corner at which two blocks meet. Block 0 is left in the source."""
    blocks = _extended_blocks(batch)
    if any_size:
        for_straight = for_inverted = blocks[np.random.default_rng(0).permutation(len(blocks))]
    else:
        sizes = blocks.target_end - blocks.target_start, blocks.source_end - blocks.source_start
        for_straight = blocks[np.lexsort(sizes)]  # The smallest first,
        for_inverted = for_straight[::-1]  # and the largest.
    left, right, inverted = merges_among(batch, for_straight, for_inverted)  # Lines 7 to 16.
    return Examples("order", ORDERS, (left, right), inverted)


def _extended_blocks(batch: Batch) -> Blocks:
    """Lines 3 to 5: each source span's block, alone and with one unaligned target word added."""
    blocks, aligned = batch.blocks(), np.unique(batch.starts(batch.link_blocks())[1])
    start = batch.starts(blocks)[1]
    end = start + blocks.target_end - blocks.target_start
    first = aligned[np.searchsorted(aligned, start)]
    last = aligned[np.searchsorted(aligned, end) - 1]
    return blocks[(first - start) + (end - 1 - last) <= 1]
