"""Holding out `dev` and `test`, so that they share no sentence with `train` or each other."""

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.overlap import sentence_key
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.verses import lacks_a_side
from reorderkit.runtime.progress import log
from reorderkit.settings.training import MAX_LENGTH
from reorderkit_core import Array, ReorderkitError

SIZES = {"dev": (0.05, 1000), "test": (0.1, 2000)}
"""A share of the corpus, and the most pairs."""
_LARGEST_GROUP = 8


def split_off(pairs: Pairs, parts: tuple[str, ...], seed: int) -> dict[str, Array]:
    """The rows of `train` and of each part. Pairs that share a sentence stay together."""
    filled = np.flatnonzero([bool(f.strip() or e.strip()) for f, e in zip(*pairs[:2], strict=True)])
    if 0 < len(filled) < len(pairs.source):  # Empty rows make no difference.
        among_filled = split_off(pairs.take(filled), parts, seed)
        return {part: filled[rows] for part, rows in among_filled.items()}
    group = groups_of(pairs)
    sizes = np.bincount(group)
    unfit = ~lengths_fit(pairs, MAX_LENGTH)
    fit = np.setdiff1d(np.flatnonzero(sizes <= _LARGEST_GROUP), group[unfit])
    order = np.random.default_rng(seed % 2**64).permutation(fit)
    rows, is_left = {}, np.ones(len(group), bool)
    for part in parts:
        held = groups_to_hold(order, sizes, part, len(group))
        rows[part], order = np.flatnonzero(np.isin(group, held)), order[len(held) :]
        is_left[rows[part]] = False
    rows = {"train": np.flatnonzero(is_left), **rows}
    if not all(map(len, rows.values())):
        raise ReorderkitError(
            f"{pairs.names[0]} has too few different sentences to hold out {' and '.join(parts)}. "
            "Give a larger corpus."
        )
    listed = ", ".join(f"{len(rows[part]):,} pairs of {part}" for part in rows)
    log.info(f"Split into {listed}.")
    return rows


def sample(pairs: Pairs, train: Array | None, size: int, seed: int, longest: int) -> Array:
    """So many usable rows of `train`. With one seed, a smaller sample lies within a larger."""
    order = np.random.default_rng(seed % 2**64).permutation(len(pairs.source))
    order = order[lengths_fit(pairs, longest)[order]]
    order = order if train is None else order[np.isin(order, train)]
    if size > len(order):
        log.warning(f"train-size is {size:,}, but there are only {len(order):,} pairs to train on.")
    return np.sort(order[:size])


def lengths_fit(pairs: Pairs, longest: int) -> Array:
    """For each pair, whether it has both sides, and neither has more than `longest` words."""
    lengths = np.array([[len(tokens(line)) for line in side] for side in pairs[:2]])
    return np.array((lengths <= longest).all(axis=0) & ~lacks_a_side(*pairs[:2]))


def groups_to_hold(order: Array, sizes: Array, part: str, pairs: int) -> Array:
    """The first small groups of the order that make up the part's size."""
    (share, most), small = SIZES[part], order[sizes[order] <= _LARGEST_GROUP]
    return small[: np.searchsorted(np.cumsum(sizes[small]), min(most, share * pairs)) + 1]


def groups_of(pairs: Pairs) -> Array:
    """A number for each pair. Pairs that share a sentence, directly or not, have the same one."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    if not pairs.source:
        raise ReorderkitError(f"{pairs.names[0]} is empty. Give one sentence a line.")
    numbers: dict[tuple[int, str], int] = {}
    ends = [
        [numbers.setdefault((side, sentence_key(line)), len(numbers)) for line in lines]
        for side, lines in enumerate(pairs[:2])
    ]
    graph = sparse.coo_array((np.ones(len(ends[0])), tuple(ends)), shape=(len(numbers),) * 2)
    groups: Array = connected_components(graph, directed=False)[1][ends[0]]
    return groups
