"""A training text in subwords."""

import collections
import itertools

import numpy as np

from reorderkit.corpus.parallel_text import ParallelText, encode
from reorderkit.corpus.statistics import links_of
from reorderkit.corpus.tokenizing.subwords import Splitter, Subwords
from reorderkit.runtime import progress
from reorderkit.runtime.progress import log
from reorderkit_core import Array, Ragged, ReorderkitError, Text
from reorderkit_core.numeric.arrays import MARKERS

MAX_PIECES = 1000
_OFTEN_COPIED = 0.25


def in_subwords(
    text: ParallelText, size: int, letters: tuple[str, str] = ("", "")
) -> tuple[ParallelText, Subwords]:
    """A link between two words becomes links between all their pieces. Trees are left behind."""
    with progress.task("Learning subwords"):
        sides = [
            [side.spell(side.words.row(row)) for row in range(text.size)]
            for side in (text.source, text.target)
        ]
        copied = _copied(*sides)
        subwords = Subwords(*(Splitter.learned(sides[n], size, copied, letters[n]) for n in (0, 1)))
    (source, firsts), (target, seconds) = map(_split, (text.source, text.target), subwords)
    links = None
    if text.links is not None:
        rows: list[list[tuple[int, int]]] = [[] for _ in range(text.size)]
        for pair, (i, j) in zip(text.links.row_of_value, text.links.values.tolist(), strict=True):
            spans = _span(text.source, firsts, pair, i), _span(text.target, seconds, pair, j)
            rows[pair] += itertools.product(*spans)
        links = links_of(rows)
    checksums = text.without_trees().checksums | {"subwords": str(size)}
    whole = ParallelText(source, target, links, checksums)
    fits = np.maximum(source.words.lengths, target.words.lengths) <= MAX_PIECES
    if not fits.any():
        raise ReorderkitError(f"every pair has over {MAX_PIECES:,} subwords. Raise --subwords.")
    if not fits.all():
        log.warning(f"skipped {(~fits).sum():,} training pairs for over {MAX_PIECES:,} subwords.")
    return whole.take(np.flatnonzero(fits)), subwords


def _copied(source: list[list[str]], target: list[list[str]]) -> set[str] | None:
    """The words that translations mostly copy, if many rare words without a capital are such.

    Then a new word is likely a name, though nothing shows it, as in text without capitals.
    """
    counts = collections.Counter(word for words in source for word in set(words))
    copies = collections.Counter(
        word for pair in zip(source, target, strict=True) for word in {*pair[0]} & {*pair[1]}
    )
    rare = [
        word for word, count in counts.items() if count == 1 and word.isalpha() and word.islower()
    ]
    if sum(word in copies for word in rare) <= _OFTEN_COPIED * len(rare):
        return None
    return {word for word, count in copies.items() if 2 * count > counts[word]}


def _split(text: Text, splitter: Splitter) -> tuple[Text, Array]:
    """With where each word's pieces start, counted through the whole text."""
    pieces = encode(
        " ".join(splitter.pieces(word)) for word in text.vocabulary.words[len(MARKERS) :]
    )
    by_word = pieces.words.take(text.words.values - len(MARKERS))
    words = Ragged(by_word.values, by_word.offsets[text.words.offsets])
    return Text(words, pieces.vocabulary), by_word.offsets


def _span(text: Text, starts: Array, pair: int, word: int) -> range:
    first = text.words.offsets[pair]
    return range(*(starts[first + word : first + word + 2] - starts[first]).tolist())
