"""The reordering decisions in aligned text, as the two searches would meet them."""

import numpy as np

from reorderkit_core.contract.data import Batch, Blocks
from reorderkit_core.numeric.arrays import Array, Indices


def steps_in(batch: Batch) -> tuple[Blocks, Blocks]:
    """Find every step from one linked target word to the next linked target word.

    The result is two lists of one-word blocks: the link that each step leaves, and the link that it
    reaches. If a target word has several links, a step leaves from the link that is last in the
    source, and reaches the link that is first. If the lists are called `left` and `reached`, a
    step's cell in a `JumpTable` is `[left.source_end, reached.source_start]`.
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
    """Find the merges among training blocks, such as the blocks of `batch.blocks()`.

    Two blocks can merge if they are adjacent in both the source and the target, so that they touch
    at a corner in the grid of links. Each such corner gives one merge. The result is each merge's
    left block in the source, its right block, and whether it is inverted.

    If several blocks could form the same half of a merge, the one that comes first in `blocks` is
    used. If `for_inverted` is given, inverted merges are found among those blocks instead of
    `blocks`.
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
