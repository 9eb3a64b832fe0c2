"""The reordering example extraction algorithm (Figure 2)."""

import numpy as np

from reorderkit_core import Array, Batch, Blocks, Examples

ORDERS = ("straight", "inverted")


def corner_examples(batch: Batch) -> Examples:
    """One example for each corner at which two blocks meet. Block 0 is left in the source."""
    blocks = _extended_blocks(batch)
    source, target = (
        blocks.source_end - blocks.source_start,
        blocks.target_end - blocks.target_start,
    )
    smallest_first = blocks[np.lexsort((target, source))]
    largest_first = smallest_first[::-1]
    width, height = (int(text.words.lengths.max()) + 1 for text in (batch.source, batch.target))

    def corner(own: Blocks, source: Array, target: Array) -> Array:
        return (own.sentence.astype(np.int64) * width + source) * height + target

    # Lines 7 and 10 to 16. Of the blocks on a corner's link, the first listed is the one attached.
    small, large = smallest_first, largest_first
    straight, bottom_left, top_right = np.intersect1d(
        corner(small, small.source_end, small.target_end),
        corner(small, small.source_start, small.target_start),
        return_indices=True,
    )
    inverted, top_left, bottom_right = np.intersect1d(
        corner(large, large.source_end, large.target_start),
        corner(large, large.source_start, large.target_end),
        return_indices=True,
    )
    free = ~np.isin(inverted, straight)
    left = Blocks.joined([small[bottom_left], large[top_left[free]]])
    right = Blocks.joined([small[top_right], large[bottom_right[free]]])
    return Examples("order", ORDERS, (left, right), np.arange(len(left)) >= len(straight))


def _extended_blocks(batch: Batch) -> Blocks:
    """Lines 3 to 5: each source span's block, alone and with one unaligned target word added."""
    blocks, aligned = batch.blocks(), np.unique(batch.starts(batch.link_blocks())[1])
    start = batch.starts(blocks)[1]
    end = start + blocks.target_end - blocks.target_start
    first, last = (
        aligned[np.searchsorted(aligned, start)],
        aligned[np.searchsorted(aligned, end) - 1],
    )
    return blocks[(first - start) + (end - 1 - last) <= 1]
