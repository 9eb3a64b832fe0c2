"""Which links rest on more than the positions of their words.

The aligner links a word that it knows nothing about to whatever stands in the same place. Such a
link always agrees with the source's order, so an order score must not count it.
"""

import numpy as np

from reorderkit.training.alignment.spelling import Spelling, dice_of
from reorderkit_core import Array, Ragged, Text

MIN_ASSOCIATION = 0.05
"""The least Dice coefficient between two words or stems, from all their other links."""
MIN_LIKENESS = 0.5
"""The least Dice coefficient between two words' pairs of letters."""


def has_evidence(source: Text, target: Text, links: Ragged) -> Array:
    """For each link: whether its words or their stems are linked elsewhere, or are spelt alike."""
    return associations(source, target, links) >= MIN_ASSOCIATION


def associations(source: Text, target: Text, links: Ragged) -> Array:
    """For each link, the highest Dice coefficient: of its words, their stems, or their letters."""
    texts, sentence = (source, target), links.row_of_value
    spellings = [Spelling.of(text.vocabulary.words, has_stems=True) for text in texts]
    words = [
        text.words.values[text.words.offsets[sentence] + positions]
        for text, positions in zip(texts, links.values.T, strict=True)
    ]
    bigrams = (spelling.bigrams[side] for spelling, side in zip(spellings, words, strict=True))
    highest = dice_of(*bigrams)
    highest[highest < MIN_LIKENESS] = 0
    for level in range(spellings[0].forms.shape[1]):
        pair, occurrences = np.zeros(len(sentence), np.int64), -2
        for text, spelling, linked in zip(texts, spellings, words, strict=True):
            forms = spelling.forms[:, level]
            pair = pair << 32 | forms[linked]
            occurrences += np.bincount(forms[text.words.values])[forms[linked]]
        _, kind, counts = np.unique(pair, return_inverse=True, return_counts=True)
        highest = np.maximum(highest, 2 * (counts[kind] - 1) / np.maximum(1, occurrences))
    return highest


def only(links: Ragged, is_kept: Array) -> Ragged:
    lengths = np.bincount(links.row_of_value[is_kept], minlength=links.size)
    return Ragged.cut(links.values[is_kept], lengths)
