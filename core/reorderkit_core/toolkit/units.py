"""An aligned pair as a sequence of minimal translation units, for models of such sequences."""

import numpy as np

from reorderkit_core.contract.data import Bitext, Blocks
from reorderkit_core.contract.layers import Layer
from reorderkit_core.numeric.arrays import Array, Ragged
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, kernel

_CONTINUED = _NO_WORD = -1
_UNLINKED = 1 << 30


def units_in(bitext: Bitext, blocks: Blocks, links: Ragged, layer: str | Layer = "word") -> Ragged:
    """Split each block into minimal translation units, and list them in the target's order.

    A unit is a group of words that links connect, or a single word without a link. `links` has a
    row for each block, with positions that count from the block's start, as in
    `sentence.inner_links()`.

    The result has a row of (source position, key) pairs for each block. A unit's first source word
    has a key that identifies the unit's source and target words together, and each further source
    word has the key -1. A source word without a link is listed directly after the source word to
    its left. A target word without a link has the source position -1.
    """
    sides = bitext.source, bitext.target
    source, target = (side.read(layer, np.arange(len(side.words.values))) for side in sides)
    narrow_links = Ragged(links.values.astype(np.int32, copy=False), links.offsets)
    return _units((source, target), blocks.matrix(), bitext.starts(blocks), narrow_links)


@kernel
def _units(
    words: tuple[Array, Array], blocks: Array, starts: tuple[Array, Array], links: Ragged
) -> Ragged:
    widths, heights = blocks[:, 2] - blocks[:, 1], blocks[:, 4] - blocks[:, 3]
    rows = np.empty((widths.sum() + heights.sum(), 2), np.int64)
    offsets = np.zeros(len(blocks) + 1, np.int64)
    units = np.empty(len(words[0]), np.int64), np.empty(len(words[1]), np.int64)
    for block in range(len(blocks)):
        in_source = slice(starts[0][block], starts[0][block] + widths[block])
        in_target = slice(starts[1][block], starts[1][block] + heights[block])
        source = words[0][in_source], units[0][in_source]
        target = words[1][in_target], units[1][in_target]
        _connect(
            links.values[links.offsets[block] : links.offsets[block + 1]], source[1], target[1]
        )
        offsets[block + 1] = _list(rows, offsets[block], source, target, blocks[block, 1])
    return Ragged(rows[: offsets[-1]], offsets)


@inlined
def _connect(links: Array, of_source: Array, of_target: Array) -> None:
    """Name each word's unit by its first target position."""
    for units in (of_source, of_target):
        for position in range(len(units)):
            units[position] = _UNLINKED
    has_changed = True
    while has_changed:
        has_changed = False
        for link in range(len(links)):
            i, j = links[link, 0], links[link, 1]
            first = min(j, of_source[i], of_target[j])
            has_changed |= of_source[i] != first or of_target[j] != first
            of_source[i] = of_target[j] = first


@inlined
def _list(
    rows: Array, count: int, source: tuple[Array, Array], target: tuple[Array, Array], origin: int
) -> int:
    """A side is its words and their units."""
    count = _list_unlinked(rows, count, source, 0, origin)
    for j, unit in enumerate(target[1]):
        if unit == _UNLINKED:
            rows[count, 0], rows[count, 1] = -1, mix(mix(EMPTY_KEY, _NO_WORD), target[0][j])
            count += 1
        elif unit == j:
            key = _key(_key(EMPTY_KEY, source, unit), target, unit)
            for i in range(len(source[1])):
                if source[1][i] == unit:
                    rows[count, 0], rows[count, 1], key = origin + i, key, _CONTINUED
                    count = _list_unlinked(rows, count + 1, source, i + 1, origin)
    return count


@inlined
def _list_unlinked(
    rows: Array, count: int, source: tuple[Array, Array], i: int, origin: int
) -> int:
    while i < len(source[1]) and source[1][i] == _UNLINKED:
        rows[count, 0], rows[count, 1] = origin + i, mix(mix(EMPTY_KEY, source[0][i]), _NO_WORD)
        count, i = count + 1, i + 1
    return count


@inlined
def _key(key: int, side: tuple[Array, Array], unit: int) -> int:
    for position in range(len(side[0])):
        key = mix(key, side[0][position]) if side[1][position] == unit else key
    return mix(key, _NO_WORD)
