"""The reordering decisions in aligned text, as the two searches would meet them."""

import numpy as np

from reorderkit_core.contract.data import Batch, Blocks
from reorderkit_core.numeric.arrays import Array, Indices


def steps_in(batch: Batch) -> tuple[Blocks, Blocks]:
    """Each step from an aligned target word to the next one, as the link left and the link reached.

    Unaligned target words are passed over. Of a word's several links, a step leaves from the last
    in the source and reaches the first. So in a `JumpTable` it is the cell
    `[left.source_end, reached.source_start]`.
    """
    links = batch.link_blocks()
    source, target = batch.starts(links)
    order = np.lexsort((source, target))
    links = links[order]
    is_step = (np.diff(target[order]) > 0) & (np.diff(links.sentence) == 0)
    return links[:-1][is_step], links[1:][is_step]


def merges_among(
    batch: Batch, blocks: Blocks, for_inverted: Blocks | None = None
) -> tuple[Blocks, Blocks, Indices]:
    """One merge for each corner at which two of the blocks meet, as in `batch.blocks()`.

    It gives the block that is left in the source, the other, and whether the merge is inverted.
    Where several blocks end or start at a corner, the first listed is taken: for an inverted merge
    from `for_inverted`, if that is given.
    """
    width, height = (int(text.words.lengths.max()) + 1 for text in (batch.source, batch.target))
    others = blocks if for_inverted is None else for_inverted

    def corner(spans: Blocks, source: Array, target: Array) -> Array:
        return (spans.sentence.astype(np.int64) * width + source) * height + target

    straight, bottom_left, top_right = np.intersect1d(
        corner(blocks, blocks.source_end, blocks.target_end),
        corner(blocks, blocks.source_start, blocks.target_start),
        return_indices=True,
    )
    inverted, top_left, bottom_right = np.intersect1d(
        corner(others, others.source_end, others.target_start),
        corner(others, others.source_start, others.target_end),
        return_indices=True,
    )
    free = ~np.isin(inverted, straight)
    left = Blocks.joined([blocks[bottom_left], others[top_left[free]]])
    right = Blocks.joined([blocks[top_right], others[bottom_right[free]]])
    return left, right, np.arange(len(left)) >= len(straight)
