"""Blocks that are consistent with a word alignment (Och and Ney 2004)."""

import math

import numpy as np

from reorderkit.settings.training import PhraseLimits
from reorderkit_core import Array, Blocks, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine

_NO_LIMIT = 1 << 30


def extract_blocks(
    source: Ragged,
    target: Ragged,
    links: Ragged,
    phrases: PhraseLimits | None = None,
) -> Blocks:
    """Sorted by sentence and source span. Without limits, blocks of any length."""
    max_length, max_ratio = (phrases.length, phrases.ratio) if phrases else (_NO_LIMIT, None)
    limits = max_length, float(max_ratio or math.inf)
    nowhere = np.empty((5, 0), np.int32)
    count = _extract(source.lengths, target.lengths, links, limits, nowhere)
    columns = np.empty((5, count), np.int32)
    _extract(source.lengths, target.lengths, links, limits, columns)
    return Blocks(*columns)


@kernel
def _extract(
    source_lengths: Array,
    target_lengths: Array,
    links: Ragged,
    limits: tuple[int, float],
    out: Array,
) -> int:
    """Count the blocks, and write those that fit into `out`."""
    max_length = limits[0]
    count = 0
    for sentence in range(len(source_lengths)):
        sentence_links = links.values[links.offsets[sentence] : links.offsets[sentence + 1]]
        source_reach = _reach(sentence_links, 0, source_lengths[sentence])
        target_reach = _reach(sentence_links, 1, target_lengths[sentence])
        for start in range(len(source_reach)):
            low, high = _NO_LIMIT, 0
            for end in range(start + 1, min(len(source_reach), start + max_length) + 1):
                low, high = min(low, source_reach[end - 1, 0]), max(high, source_reach[end - 1, 1])
                block = sentence, start, end, low, high
                if high > 0 and _is_closed(target_reach, block):
                    count = _widen(target_reach, block, limits, out, count)
    return count


@subroutine
def _reach(links: Array, side: int, length: int) -> Array:
    """For each word of a side, the span that its links cover. Without a link it ends at 0."""
    reach = np.zeros((length, 2), np.int64)
    for word in range(length):
        reach[word, 0] = _NO_LIMIT
    for link in range(len(links)):
        word, other = links[link, side], links[link, 1 - side]
        reach[word, 0], reach[word, 1] = min(reach[word, 0], other), max(reach[word, 1], other + 1)
    return reach


@inlined
def _is_closed(target_reach: Array, block: tuple[int, int, int, int, int]) -> bool:
    _, start, end, low, high = block
    for word in range(low, high):
        if target_reach[word, 0] < start or target_reach[word, 1] > end:
            return False
    return True


@inlined
def _widen(
    target_reach: Array,
    block: tuple[int, int, int, int, int],
    limits: tuple[int, float],
    out: Array,
    count: int,
) -> int:
    """Add the block, and its extensions over unaligned target words."""
    sentence, start, end, low, high = block
    max_length, max_ratio = limits
    lowest, highest = low, high
    while lowest > 0 and target_reach[lowest - 1, 1] == 0:
        lowest -= 1
    while highest < len(target_reach) and target_reach[highest, 1] == 0:
        highest += 1
    for first in range(lowest, low + 1):
        for last in range(high, min(highest, first + max_length) + 1):
            if max(end - start, last - first) <= max_ratio * min(end - start, last - first):
                if count < out.shape[1]:
                    out[0, count], out[1, count], out[2, count] = sentence, start, end
                    out[3, count], out[4, count] = first, last
                count += 1
    return count
