"""Holding out `dev` and `test`, so that they share no sentence with `train` or each other."""

import numpy as np

from reorderkit import defaults
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.pairs import Pairs
from reorderkit.progress import log
from reorderkit_core import Array, ReorderkitError

SIZES = {"dev": (0.05, 1000), "test": (0.1, 2000)}
"""A share of the corpus, and the most pairs."""
_LARGEST_GROUP = 8


def split_off(pairs: Pairs, parts: tuple[str, ...], seed: int) -> dict[str, Array]:
    """The rows of `train` and of each part. Pairs that share a sentence stay together."""
    group = _groups(pairs)
    sizes = np.bincount(group)
    lengths = np.array([[len(tokens(line)) for line in side] for side in pairs[:2]])
    unfit = ((lengths == 0) | (lengths > defaults.MAX_TRAINING_LENGTH)).any(axis=0)
    fit = np.setdiff1d(np.flatnonzero(sizes <= _LARGEST_GROUP), group[unfit])
    order = np.random.default_rng(seed % 2**64).permutation(fit)
    rows, is_left = {}, np.ones(len(group), bool)
    for part in parts:
        share, most = SIZES[part]
        count = np.searchsorted(np.cumsum(sizes[order]), min(most, share * len(group))) + 1
        rows[part], order = np.flatnonzero(np.isin(group, order[:count])), order[count:]
        is_left[rows[part]] = False
    rows = {"train": np.flatnonzero(is_left), **rows}
    if not all(map(len, rows.values())):
        raise ReorderkitError(
            f"{pairs.names[0]} has too few different sentences to hold out {' and '.join(parts)}. "
            "Give a larger corpus."
        )
    log.info(
        "Split into "
        + ", ".join(f"{len(own):,} pairs of {part}" for part, own in rows.items())
        + "."
    )
    return rows


def _groups(pairs: Pairs) -> Array:
    """Sentences count as equal whatever their case and spacing."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    if not pairs.source:
        raise ReorderkitError(f"{pairs.names[0]} is empty. Give one sentence a line.")
    numbers: dict[tuple[int, str], int] = {}
    ends = [
        [
            numbers.setdefault((side, "".join(line.casefold().split())), len(numbers))
            for line in lines
        ]
        for side, lines in enumerate(pairs[:2])
    ]
    graph = sparse.coo_array((np.ones(len(ends[0])), tuple(ends)), shape=(len(numbers),) * 2)
    groups: Array = connected_components(graph, directed=False)[1][ends[0]]
    return groups
