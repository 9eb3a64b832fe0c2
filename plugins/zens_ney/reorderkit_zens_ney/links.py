"""The links between which the model measures a jump: the same choice in training and decoding.

A jump leaves from the last aligned target word, at the last source word linked to it. It arrives
at the next aligned target word, at the first source word linked to that.
"""

import numpy as np

from reorderkit_core import Array, Batch, Blocks, Sentence, steps_in


def training_jumps(batch: Batch) -> tuple[Blocks, Blocks]:
    """Section 4.4: an event for each link that can end a phrase, and the link that follows it."""
    source, target = batch.starts(batch.link_blocks())
    # A target word cannot end a phrase if one of its source words goes on to a later target word.
    goes_on = target[:-1][np.diff(source) == 0]
    leaving, entering = steps_in(batch)
    can_end = ~np.isin(batch.starts(leaving)[1], goes_on)
    return leaving[can_end], entering[can_end]


def option_links(sentence: Sentence) -> tuple[Blocks, Blocks]:
    """For each option, the link that a jump leaves it from, and the one that a jump arrives at."""
    links, options = sentence.inner_links(), sentence.options
    source, target = links.values.T.astype(np.int32)
    order = np.lexsort((source, target, links.row_of_value))

    def blocks(rows: Array) -> Blocks:
        j, i = options.source_start + source[rows], options.target_start + target[rows]
        return Blocks(options.sentence, j, j + 1, i, i + 1)

    return blocks(order[links.offsets[1:] - 1]), blocks(order[links.offsets[:-1]])
