"""BLEU for whole k-best lists, compiled. Reported scores come from sacreBLEU instead."""

import math
from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.search.ngram_counts import ORDER, REFERENCE_LENGTH, ngram_statistics
from reorderkit_core import Array, Ragged, Text
from reorderkit_core.numeric.kernels import inlined


def bleu_statistics_of(translations: Text, references: Sequence[str]) -> Array:
    """BLEU's statistics, in a row for each translation of one sentence."""
    return ngram_statistics(translations.words, numbered_as(translations, references), ORDER)


def numbered_as(translations: Text, references: Sequence[str]) -> Ragged:
    """The references in the translations' numbers. A word that no translation can have is -1."""
    known = translations.vocabulary
    copied = {word: len(known) + n for n, word in enumerate(translations.unknown)}
    return Ragged.of(
        [
            [known.ids.get(word) or copied.get(word, -1) for word in tokens(reference)]
            for reference in references
        ]
    )


@inlined
def bleu(sums: Array) -> float:
    """BLEU from 0 to 1. An order without a match is smoothed as in sacreBLEU."""
    if sums[0] <= 0 or sums[2 * ORDER - 1] <= 0:
        return 0.0
    product, stand_in = 1.0, 1.0
    for n in range(ORDER):
        if sums[n] <= 0:
            stand_in /= 2
        product *= (sums[n] if sums[n] > 0 else stand_in) / sums[ORDER + n]
    shortfall = sums[REFERENCE_LENGTH] / sums[ORDER] - 1
    return math.sqrt(math.sqrt(product)) * (math.exp(-shortfall) if shortfall > 0 else 1.0)


def closest_row(statistics: Array) -> int:
    """The row with the highest BLEU, with 1 added to each count (Lin and Och 2004)."""
    precision = np.log((statistics[:, :ORDER] + 1) / (statistics[:, ORDER : 2 * ORDER] + 1)).mean(
        axis=1
    )
    brevity = np.minimum(0, 1 - (statistics[:, REFERENCE_LENGTH] + 1) / (statistics[:, ORDER] + 1))
    return int(np.argmax(precision + brevity))
