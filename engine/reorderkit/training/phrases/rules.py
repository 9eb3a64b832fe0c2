"""Chiang's rules: phrase pairs in which smaller phrase pairs are replaced by gaps (Chiang 2007).

A rule is found as a row of positions: its sentence, the number of rules that share its phrase
pair's count, and then three blocks: the pair, and its gaps in source order. An unused gap is empty.
"""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.phrases.extraction import extract_blocks
from reorderkit_core import Array, Ragged, RuleLimits
from reorderkit_core.numeric.kernels import inlined, kernel

SENTENCE, SHARED_BY, BLOCKS, COLUMNS = 0, 1, 2, 14
_START, _END, _TARGET_START, _TARGET_END = range(1, 5)
_NO_GAP = -1


def find_rules(
    source: Ragged, target: Ragged, links: Ragged, limits: PhraseLimits | RuleLimits
) -> Array:
    """Under the limits of phrases, each phrase pair is one rule without gaps."""
    if isinstance(limits, PhraseLimits):
        pairs = extract_blocks(source, target, links, limits).matrix()
        rows = np.zeros((len(pairs), COLUMNS), np.int32)
        rows[:, SENTENCE], rows[:, SHARED_BY] = pairs[:, 0], 1
        rows[:, BLOCKS : BLOCKS + 4] = pairs[:, 1:]
        return rows
    pairs = extract_blocks(source, target, links, PhraseLimits(limits.phrase_length)).matrix()
    linked = np.zeros(len(source.values) + 1, np.int64)
    linked[source.offsets[links.row_of_value] + links.values[:, 0] + 1] = 1
    before, origin = np.cumsum(linked), source.offsets[pairs[:, 0]]
    aligned = before[origin + pairs[:, _END]] - before[origin + pairs[:, _START]]
    found = _subtract(pairs, aligned, (limits.gaps, limits.symbols, limits.gap_words))
    return found.reshape(-1, COLUMNS)


@kernel
def _subtract(pairs: Array, aligned: Array, limits: tuple[int, int, int]) -> Array:
    """Make rules by cutting inner pairs out. `aligned` counts each pair's aligned source words."""
    most_gaps, _, gap_words = limits
    rows, inner = np.empty(COLUMNS * len(pairs), np.int32), np.empty(len(pairs), np.int64)
    used = first = 0
    for pair in range(len(pairs)):
        if pairs[first, 0] != pairs[pair, 0] or pairs[first, _START] != pairs[pair, _START]:
            first = pair
        count = _inner_pairs(inner, pairs, pair, first, gap_words) if most_gaps else 0
        rows = with_room(rows, used + COLUMNS * (1 + count + count * count // 2))
        begun = used
        used = _add(rows, used, pairs, aligned, (pair, _NO_GAP, _NO_GAP), limits)
        for one in range(count):
            used = _add(rows, used, pairs, aligned, (pair, inner[one], _NO_GAP), limits)
            for two in range(one + 1, count if most_gaps > 1 else 0):
                if _are_apart(pairs, inner[one], inner[two]):
                    used = _add(rows, used, pairs, aligned, (pair, inner[one], inner[two]), limits)
        for row in range(begun, used, COLUMNS):
            rows[row + SHARED_BY] = (used - begun) // COLUMNS
    return rows[:used]


@inlined
def _inner_pairs(inner: Array, pairs: Array, pair: int, first: int, gap_words: int) -> int:
    """List the pairs that may become gaps. Pairs are sorted, and none before `first` is inside."""
    count = 0
    for other in range(first, len(pairs)):
        if pairs[other, 0] != pairs[pair, 0] or pairs[other, _START] >= pairs[pair, _END]:
            break
        if (
            pairs[other, _START] + gap_words <= pairs[other, _END] <= pairs[pair, _END]
            and pairs[pair, _TARGET_START] <= pairs[other, _TARGET_START]
            and pairs[other, _TARGET_END] <= pairs[pair, _TARGET_END]
        ):
            inner[count], count = other, count + 1
    return count


@inlined
def _are_apart(pairs: Array, one: int, two: int) -> bool:
    """Whether a word lies between two pairs in the source, and they share none in the target."""
    return bool(
        pairs[one, _END] < pairs[two, _START]
        and (
            pairs[one, _TARGET_END] <= pairs[two, _TARGET_START]
            or pairs[two, _TARGET_END] <= pairs[one, _TARGET_START]
        )
    )


@inlined
def _add(
    rows: Array,
    used: int,
    pairs: Array,
    aligned: Array,
    blocks: tuple[int, int, int],
    limits: tuple[int, int, int],
) -> int:
    """Add the rule if it is short enough and keeps an aligned word."""
    pair = blocks[0]
    symbols, words = pairs[pair, _END] - pairs[pair, _START], aligned[pair]
    for gap in blocks[1:]:
        if gap != _NO_GAP:
            symbols += 1 - (pairs[gap, _END] - pairs[gap, _START])
            words -= aligned[gap]
    if symbols > limits[1] or words == 0:
        return used
    rows[used + SENTENCE] = pairs[pair, 0]
    for number, block in enumerate(blocks):
        for edge in range(4):
            rows[used + BLOCKS + 4 * number + edge] = (
                0 if block == _NO_GAP else pairs[block, 1 + edge]
            )
    return used + COLUMNS
