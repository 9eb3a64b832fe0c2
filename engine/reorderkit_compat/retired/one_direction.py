"""Of `alignment.one_direction`: at most one link for each target word, from file to file."""

import numpy as np

from reorderkit.training.alignment.aligner import align
from reorderkit_core import Ragged

FINAL_SWEEPS = 8


def main(sides_file: str, result_file: str, seed: int, *sweeps: int) -> None:
    """Each target word gets its source position plus 1, or 0. The aligner sets its own sweeps."""
    with np.load(sides_file) as sides:
        source, target = (Ragged(sides[x], sides[f"{x}_offsets"]) for x in ("source", "target"))
    links, positions = align(source, target, seed, None), np.zeros(len(target.values), np.int32)
    words = np.repeat(target.offsets[:-1], links.lengths) + links.values[:, 1]
    np.maximum.at(positions, words, links.values[:, 0] + 1)
    np.save(result_file, positions)
