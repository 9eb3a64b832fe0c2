"""An orientation says where a phrase lies in the source, seen from its neighbour in the target.

Take two blocks that follow each other in the target. The later block is monotone if it directly
follows the earlier block in the source too, and a swap if it directly precedes the earlier block in
the source. Otherwise it is discontinuous, to the left or to the right. A `Scheme` groups these four
orientations into the classes that a model predicts.
"""

import enum

import numpy as np

from reorderkit_core.contract.data import Batch, Blocks
from reorderkit_core.contract.schemes import Direction, Scheme
from reorderkit_core.numeric.arrays import Array, Indices
from reorderkit_core.numeric.kernels import kernel


class Orientation(enum.IntEnum):
    """The four basic orientations, and the numbers that stand for them in arrays."""

    MONOTONE = 0
    SWAP = 1
    DISCONTINUOUS_LEFT = 2
    DISCONTINUOUS_RIGHT = 3


MONOTONE, SWAP, DISCONTINUOUS_LEFT, DISCONTINUOUS_RIGHT = map(int, Orientation)


SCHEMES = {
    scheme.name: scheme
    for scheme in (
        Scheme("msd", ("monotone", "swap", "discontinuous"), (0, 1, 2, 2)),
        Scheme("mslr", ("monotone", "swap", "left", "right"), (0, 1, 2, 3)),
        Scheme("monotonicity", ("monotone", "other"), (0, 1, 1, 1)),
        Scheme("leftright", ("right", "left"), (0, 1, 1, 0)),
    )
}
"""The built-in schemes, by name.

"msd" has the classes monotone, swap and discontinuous. "mslr" splits discontinuous into left and
right. "monotonicity" tells monotone from all other orientations, and "leftright" tells steps to the
right from steps to the left.
"""


def orientations_among(
    batch: Batch, blocks: Blocks, neighbours: Blocks, direction: Direction
) -> Indices:
    """Return each block's `Orientation`, relative to the blocks in `neighbours` that touch it.

    For "backward", a neighbour counts if its target span ends where the block's starts. For
    "forward", it counts if its target span starts where the block's ends.

    The neighbours can be links, phrase pairs, or the blocks of any length from `batch.blocks()`.
    The start and the end of a sentence pair also count as neighbours. A block is monotone or a swap
    if any one neighbour makes it so. If it has no neighbour, or has discontinuous neighbours on
    both sides in the source, its orientation is DISCONTINUOUS_RIGHT. Both `blocks` and `neighbours`
    must be sorted by sentence.
    """
    source_lengths, target_lengths = batch.source.words.lengths, batch.target.words.lengths
    if direction == "forward":
        blocks = _mirrored(blocks, source_lengths, target_lengths)
        neighbours = _mirrored(neighbours, source_lengths, target_lengths)
    return _backward(blocks.matrix(), neighbours.matrix(), source_lengths, target_lengths)


def _mirrored(blocks: Blocks, source_lengths: Array, target_lengths: Array) -> Blocks:
    """With both sentences reversed, forward orientations are backward ones."""
    n, m = source_lengths[blocks.sentence], target_lengths[blocks.sentence]
    source = n - blocks.source_end, n - blocks.source_start
    target = m - blocks.target_end, m - blocks.target_start
    return Blocks(blocks.sentence, *source, *target)


@kernel
def _backward(
    blocks: Array, neighbours: Array, source_lengths: Array, target_lengths: Array
) -> Array:
    orientations = np.empty(len(blocks), np.int8)
    block = neighbour = 0
    for sentence in range(len(source_lengths)):
        # [t, s]: a neighbour whose target side ends at t has a source side that ends (starts) at s.
        ends = np.zeros((target_lengths[sentence] + 1, source_lengths[sentence] + 1), np.bool_)
        starts = np.zeros_like(ends)
        while neighbour < len(neighbours) and neighbours[neighbour, 0] == sentence:
            _, source_start, source_end, _, target_end = neighbours[neighbour]
            ends[target_end, source_end] = starts[target_end, source_start] = True
            neighbour += 1
        ends[0, 0] = True
        while block < len(blocks) and blocks[block, 0] == sentence:
            _, source_start, source_end, row, _ = blocks[block]
            if ends[row, source_start] != starts[row, source_end]:
                orientations[block] = MONOTONE if ends[row, source_start] else SWAP
            elif starts[row, source_end:].any() and not ends[row, : source_start + 1].any():
                orientations[block] = DISCONTINUOUS_LEFT
            else:
                orientations[block] = DISCONTINUOUS_RIGHT
            block += 1
    return orientations
