"""Word classes: by exchange clustering (Kneser and Ney 1993; Och 1999), or from an mkcls file.

Each word in turn moves to the class that makes a class bigram model likeliest. Up to a constant,
that likelihood is the sum of N log N over pairs of classes, less twice that over classes.
"""

import numpy as np

from reorderkit.corpus.lines import stream_lines, tokens
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable
from reorderkit_core import Array, Ragged, ReorderkitError, Text, Vocabulary
from reorderkit_core.numeric.arrays import MARKERS, SENTENCE_START, UNKNOWN_WORD
from reorderkit_core.numeric.kernels import inlined, kernel
from reorderkit_core.numeric.symbols import symbol

MAX_PASSES = 20


def cluster(text: Text, count: int) -> Array:
    """A class for each word, numbered after the markers. Words not in the text get UNKNOWN_WORD."""
    size = len(text.vocabulary)
    running = np.insert(text.words.values, text.words.offsets, SENTENCE_START).astype(np.int64)
    frequency = np.bincount(text.words.values, minlength=size)
    words = np.argsort(-frequency, kind="stable")[: np.count_nonzero(frequency)]
    classes = np.full(size, count)  # The sentence boundary has a class to itself.
    classes[words] = np.arange(len(words)) % count
    pairs = np.zeros((count + 1, count + 1))
    np.add.at(pairs, (classes[running[:-1]], classes[running[1:]]), 1)
    after = _neighbours(running[:-1], running[1:], size)
    before = _neighbours(running[1:], running[:-1], size)
    totals = pairs.sum(axis=1)
    for _ in range(MAX_PASSES):
        if _exchange(words, classes, after, before, pairs, totals) == 0:
            break
    return np.where(frequency > 0, classes + len(MARKERS), UNKNOWN_WORD)


def read_classes(path: Readable, vocabulary: Vocabulary, encoding: str | None = None) -> Array:
    """Read a file whose lines each have a word and its class."""
    classes = np.full(len(vocabulary), UNKNOWN_WORD)
    for number, line in enumerate(stream_lines(path, encoding), 1):
        fields = tokens(line)
        if len(fields) not in (0, 2):
            raise ReorderkitError(f"{path}, line {number}: expected a word, a tab and its class.")
        if fields and fields[0] in vocabulary.ids:
            classes[vocabulary.ids[fields[0]]] = symbol(fields[1])
    if missing := np.count_nonzero(classes == UNKNOWN_WORD) - len(MARKERS):
        log.warning(
            f"{path} lacks {missing:,} of {len(vocabulary.ids):,} words. They share a class."
        )
    return classes


def _neighbours(word: Array, other: Array, size: int) -> Ragged:
    """For each word, rows of (neighbour, count)."""
    bigrams, counts = np.unique(word << 32 | other, return_counts=True)
    rows = np.column_stack([bigrams & 0xFFFFFFFF, counts])
    return Ragged.cut(rows, np.bincount(bigrams >> 32, minlength=size))


@kernel
def _exchange(
    words: Array, classes: Array, after: Ragged, before: Ragged, pairs: Array, totals: Array
) -> int:
    """One pass over the words. Returns how many moved."""
    moved, right, left = 0, np.zeros(len(totals)), np.zeros(len(totals))
    for word in words:
        _by_class(left, before, word, classes)
        repeats, frequency = _by_class(right, after, word, classes)
        old = best = classes[word]
        _add(pairs, totals, old, left, right, repeats, frequency, -1.0)
        best_gain = -np.inf
        for new in range(len(totals) - 1):
            gain = _growth(pairs[new, new], left[new] + right[new] + repeats)
            gain -= 2 * _growth(totals[new], frequency)
            for other in range(len(totals)):
                if other != new:
                    gain += _growth(pairs[new, other], right[other])
                    gain += _growth(pairs[other, new], left[other])
            gain += 1e-9 if new == old else 0.0  # A tie is no reason to move.
            if gain > best_gain:
                best, best_gain = new, gain
        _add(pairs, totals, best, left, right, repeats, frequency, 1.0)
        classes[word], moved = best, moved + (best != old)
    return moved


@inlined
def _by_class(counts: Array, neighbours: Ragged, word: int, classes: Array) -> tuple[float, float]:
    """Count the word's other neighbours by class. Returns the count of itself, and of them all."""
    for index in range(len(counts)):
        counts[index] = 0
    repeats = total = 0.0
    for row in range(neighbours.offsets[word], neighbours.offsets[word + 1]):
        other, count = neighbours.values[row, 0], neighbours.values[row, 1]
        total += count
        if other == word:
            repeats += count
        else:
            counts[classes[other]] += count
    return repeats, total


@inlined
def _add(
    pairs: Array,
    totals: Array,
    word_class: int,
    left: Array,
    right: Array,
    repeats: float,
    frequency: float,
    sign: float,
) -> None:
    for other in range(len(totals)):
        pairs[word_class, other] += sign * right[other]
        pairs[other, word_class] += sign * left[other]
    pairs[word_class, word_class] += sign * repeats
    totals[word_class] += sign * frequency


@inlined
def _growth(count: float, added: float) -> float:
    """How much N log N grows when `added` is added to `count`."""
    if added == 0:
        return 0.0
    return float((count + added) * np.log(count + added) - count * np.log(max(count, 1.0)))
