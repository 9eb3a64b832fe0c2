"""Cross-validation: every usable pair is in the `test` of exactly one fold."""

import numpy as np

from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.splitting import groups_of, groups_to_hold, lengths_fit
from reorderkit.runtime.progress import log
from reorderkit_core import Array, ReorderkitError

FEWEST_FURTHER, LARGEST_FURTHER = 5, 6000
"""A further test takes at most a fifth of the training text, and at most so many pairs."""


def split_into_folds(pairs: Pairs, count: int, seed: int, longest: int) -> list[dict[str, Array]]:
    """For each fold, the rows of its three parts. Pairs that share a sentence stay together."""
    group, is_fit = groups_of(pairs), lengths_fit(pairs, longest)
    sizes = np.bincount(group, is_fit).astype(np.int64)
    order = np.random.default_rng(seed % 2**64).permutation(np.flatnonzero(sizes))
    too_few = ReorderkitError(
        f"{pairs.names[0]} has too few different sentences for {count:,} folds. "
        "Give a larger corpus, or fewer --folds."
    )
    if len(order) < count:
        raise too_few
    fold_of, filled = np.zeros(len(sizes), np.int64), np.zeros(count, np.int64)
    for next_group in order[np.argsort(-sizes[order], kind="stable")]:
        fold_of[next_group] = emptiest = filled.argmin()
        filled[emptiest] += sizes[next_group]
    folds = []
    for number in range(count):
        # Each fold starts its dev at another place, so that no pair is always left out of train.
        rest = np.roll(order, -number * len(order) // count)
        dev = groups_to_hold(rest[fold_of[rest] != number], sizes, "dev", len(group))
        is_test, is_dev = fold_of[group] == number, np.isin(group, dev)
        parts = {"train": ~is_test & ~is_dev, "dev": is_dev & is_fit, "test": is_test & is_fit}
        if not all((rows & is_fit).any() for rows in parts.values()):
            raise too_few
        folds.append({name: np.flatnonzero(rows) for name, rows in parts.items()})
    dev_size, train_size = (len(folds[0][part]) for part in ("dev", "train"))
    log.info(
        f"{count} folds test {is_fit.sum():,} of the {len(group):,} pairs. "
        f"Each trains on about {train_size:,} and tunes on {dev_size:,}."
    )
    return folds


def further_tests(pairs: Pairs, train: Array, seed: int, longest: int) -> list[dict[str, Array]]:
    """Parts of `train` to test on, each with the rest to train on. They depend on no system."""
    of_train = pairs.take(train)
    group, is_fit = groups_of(of_train), lengths_fit(of_train, longest)
    sizes = np.bincount(group, is_fit)
    order = np.random.default_rng(seed % 2**64).permutation(len(sizes))
    count = max(FEWEST_FURTHER, -(-int(is_fit.sum()) // LARGEST_FURTHER))
    fold_of = np.empty(len(sizes), np.int64)
    fold_of[order] = (np.cumsum(sizes[order]) - sizes[order]) * count // max(1, sizes.sum())
    tests = (fold_of[group] == number for number in range(count))
    return [
        {"train": train[~is_test], "test": train[is_test & is_fit]}
        for is_test in tests
        if (is_test & is_fit).any() and (~is_test & is_fit).any()
    ]
