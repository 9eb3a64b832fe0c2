"""What each source word turns into: the target words that it brings, in their order, then an end.

A linked target word is brought by its first link, and any other along with the next linked one, so
an article comes with its noun. Training pairs and translation options are cut up by the same code.
"""

from typing import NamedTuple

import numpy as np

from reorderkit_core import Array, Keys, Ragged, Text

END = 0
"""The number of the end. It also stands before a word's first choice."""
_NOBODY = 1 << 60


class Choices(NamedTuple):
    """One row for each target word, and for each source word's end."""

    word: Array
    """The source word, counted through all the rows."""
    previous: Array
    chosen: Array


def told_apart(target: Text, most: int) -> Keys:
    """The sorted keys of the commonest words, and below 0 of the classes that stand for others."""
    counts = np.bincount(target.words.values)
    common = np.argsort(-counts, kind="stable")[:most]
    assert target.classes is not None
    return np.union1d(-1 - target.classes.astype(np.int64), common[counts[common] > 0])


def numbers_of(keys: Keys, target: Text) -> Array:
    """For each word of the text, from 1 on."""
    positions = np.arange(len(target.words.values))
    words, classes = target.read("word", positions), target.read("class", positions)
    word_keys = np.where(np.isin(words, keys), words, -1 - classes)
    numbers: Array = np.minimum(np.searchsorted(keys, word_keys), len(keys) - 1) + 1
    return numbers


def brought(lengths: Array, target: Ragged, links: Ragged) -> Ragged:
    """For each source word of rows of these lengths, the values of `target` that it brings."""
    starts, row = np.cumsum(lengths) - lengths, links.row_of_value
    owners = np.full(len(target.values) + 1, _NOBODY)
    np.minimum.at(
        owners, target.offsets[row] + links.values[:, 1], starts[row] + links.values[:, 0]
    )
    linked = np.concatenate([[-1], np.flatnonzero(owners != _NOBODY), [len(target.values)]])
    following = np.searchsorted(linked, np.arange(len(target.values)))
    first, end = (target.offsets[target.row_of_value + n] for n in (0, 1))
    nearest = np.where(linked[following] < end, linked[following], linked[following - 1])
    owners, values = owners[nearest[nearest >= first]], target.values[nearest >= first]
    order = np.argsort(owners, kind="stable")
    return Ragged.cut(values[order], np.bincount(owners, minlength=lengths.sum()))


def choices_of(words: Ragged) -> Choices:
    """From what each source word brings."""
    chosen = np.insert(words.values, words.offsets[1:], END)
    return Choices(np.repeat(np.arange(words.size), words.lengths + 1), np.roll(chosen, 1), chosen)
