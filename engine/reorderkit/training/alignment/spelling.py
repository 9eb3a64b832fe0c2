"""What the aligner knows of how words are spelt: which forms are related, and which look alike.

A word has two stems. One is its beginning, which suits languages with suffixes. The other is its
rarest run of letters, wherever that stands, which finds the root after prefixes too.
"""

import collections
import itertools
import unicodedata
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import regex

from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined

PREFIX_LETTERS, ROOT_LETTERS = 4, 3
MIN_DICE = 0.3
"""Two words begin to look alike when they share this much of their pairs of letters."""
_ACCENTS = regex.compile(r"[\u0300-\u036f]")
_HAN, _KANA = regex.compile(r"\p{Han}"), regex.compile(r"[\p{Hiragana}\p{Katakana}]")


class Spelling(NamedTuple):
    """A row for each word of a vocabulary."""

    forms: Array
    """The word's own number, and then those of its stems, which follow the words' numbers."""
    bigrams: Array
    """The word's pairs of letters as a set of 128 bits in two columns, and the size of that set."""

    @staticmethod
    def of(vocabulary: Sequence[str], has_stems: bool) -> "Spelling":
        words = list(map(_plain, vocabulary))
        columns = [np.arange(len(words))]
        for stems in (list(map(_beginning, words)), _roots(words)) if has_stems else ():
            numbers = {stem: number for number, stem in enumerate(dict.fromkeys(stems))}
            columns.append(columns[-1].max() + 1 + np.array([numbers[stem] for stem in stems]))
        return Spelling(np.column_stack(columns), np.array(list(map(_bigrams, words)), np.uint64))


def _plain(word: str) -> str:
    """The word in small letters, without accents and without the tokeniser's marks."""
    return _ACCENTS.sub("", unicodedata.normalize("NFD", bare(word).casefold())) or word


def _beginning(word: str) -> str:
    """A Chinese character says as much as four letters, and a kana as much as two."""
    sizes = (4 if _HAN.match(sign) else 2 if _KANA.match(sign) else 1 for sign in word)
    before = itertools.accumulate(sizes, initial=0)
    return word[: len(list(itertools.takewhile(lambda size: size < PREFIX_LETTERS, before)))]


def _roots(words: Sequence[str]) -> list[str]:
    """For each word, the run of letters that the fewest other words have, but at least one."""
    runs = [
        [
            word[start : start + ROOT_LETTERS]
            for start in range(max(1, len(word) - ROOT_LETTERS + 1))
        ]
        for word in words
    ]
    counts = collections.Counter(run for of_word in runs for run in set(of_word))
    return [min(of_word, key=lambda run: (counts[run] < 2, counts[run])) for of_word in runs]


def _bigrams(word: str) -> tuple[int, int, int]:
    bits = 0
    for pair in map("".join, itertools.pairwise(f"^{word}$")):
        bits |= 1 << zlib.crc32(pair.encode(errors="replace")) % 128
    return bits % 2**64, bits >> 64, bits.bit_count()


def dice_of(one: Array, other: Array) -> Array:
    """The Dice coefficient of each row of `bigrams` with its counterpart."""
    shared = np.ascontiguousarray(one[:, :2] & other[:, :2]).view(np.uint8)
    dice: Array = 2 * np.unpackbits(shared, axis=1).sum(axis=1) / (one[:, 2] + other[:, 2])
    return dice


@inlined
def likeness(one: Array, other: Array) -> float:
    """From 0 to 1, for two rows of `bigrams`: the square of their Dice coefficient's excess."""
    shared = _ones(one[0] & other[0]) + _ones(one[1] & other[1])
    excess = max(0.0, (2 * shared / (one[2] + other[2]) - MIN_DICE) / (1 - MIN_DICE))
    return float(excess * excess)


@inlined
def _ones(bits: np.uint64) -> int:
    """The number of bits that are set. The compiler makes one instruction of this loop."""
    count = 0
    while bits:
        bits, count = bits & (bits - np.uint64(1)), count + 1
    return count
