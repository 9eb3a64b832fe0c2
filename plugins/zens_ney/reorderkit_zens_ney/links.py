"""The links between which the model measures a jump: the same choice in training and decoding.

A jump leaves from the last aligned target word, at the last source word linked to it. It arrives
at the next aligned target word, at the first source word linked to that.
"""

import numpy as np

from reorderkit_core import Array, Batch, Blocks, Sentence


def training_jumps(batch: Batch) -> tuple[Blocks, Blocks]:
    """Section 4.4: an event for each link that can end a phrase, and the link that follows it."""
    links = batch.link_blocks()
    source, target = batch.starts(links)
    goes_on = np.append(np.diff(source) == 0, False)[: len(links)]
    order = np.lexsort((source, target))
    links, target, can_end = links[order], target[order], ~np.isin(target, target[goes_on])[order]
    is_jump = (np.diff(target) > 0) & (np.diff(links.sentence) == 0) & can_end[:-1]
    return links[:-1][is_jump], links[1:][is_jump]


def option_links(sentence: Sentence) -> tuple[Blocks, Blocks]:
    """For each option, the link that a jump leaves it from, and the one that a jump arrives at."""
    links, options = sentence.inner_links(), sentence.options
    source, target = links.values.T.astype(np.int32)
    order = np.lexsort((source, target, links.row_of_value))

    def blocks(rows: Array) -> Blocks:
        j, i = options.source_start + source[rows], options.target_start + target[rows]
        return Blocks(options.sentence, j, j + 1, i, i + 1)

    return blocks(order[links.offsets[1:] - 1]), blocks(order[links.offsets[:-1]])
