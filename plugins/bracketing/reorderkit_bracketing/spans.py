"""The examples: true merges, and neighbouring spans that are none."""

import numpy as np

from reorderkit_core import Array, Batch, Blocks, Examples, merges_among

CLASSES = ("straight", "inverted", "neither")
NEITHER = CLASSES.index("neither")


def merge_examples(batch: Batch) -> Examples:
    """A merge of any two blocks at each corner. Beside each, two spans of the same joint size are
    drawn from its sentence, and count unless they too are a merge."""
    blocks, random = _one_for_each_span(batch), np.random.default_rng(0)
    left, right, inverted = merges_among(batch, blocks[random.permutation(len(blocks))])
    row, size = left.sentence, right.source_end - left.source_start
    start = random.integers(batch.source.words.lengths[row] - size + 1)
    split, end = start + random.integers(1, size), start + size
    width = int(batch.source.words.lengths.max()) + 1

    def keys(sentence: Array, low: Array, high: Array) -> Array:
        return (sentence.astype(np.int64) * width + low) * width + high

    drawn = [keys(row, *span) for span in ((start, split), (split, end), (start, end))]
    spans = keys(blocks.sentence, blocks.source_start, blocks.source_end)
    wrong = np.flatnonzero(~np.isin(drawn, spans).all(axis=0))
    target = left.target_start, left.target_end  # Any will do.
    false = Blocks(row, start, split, *target)[wrong], Blocks(row, split, end, *target)[wrong]
    both = Blocks.joined([left, false[0]]), Blocks.joined([right, false[1]])
    return Examples("merge", CLASSES, both, np.append(inverted, np.full(len(wrong), NEITHER)))


def _one_for_each_span(batch: Batch) -> Blocks:
    """Each takes in the unaligned target words after it, so that they part no two neighbours."""
    blocks, is_linked = batch.blocks(), np.zeros(len(batch.target.words.values) + 1, bool)
    is_linked[batch.starts(batch.link_blocks())[1]] = True
    start = batch.starts(blocks)[1]
    is_last = blocks.target_end == batch.target.words.lengths[blocks.sentence]
    is_whole = is_last | is_linked[start + blocks.target_end - blocks.target_start]
    return blocks[is_linked[start] & is_whole]
