"""Minimum Bayes risk (Kumar and Byrne 2004): the translation most like the other likely ones."""

import numpy as np

from reorderkit.search.ngram_counts import ORDER, REFERENCE_LENGTH, ngram_statistics
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import kernel

SHARPNESS = 1.0
"""A translation's probability grows as exp(SHARPNESS * its score)."""


def least_risk(translations: Ragged, scores: Array) -> int:
    """The row with the highest expected BLEU, if each may be the reference."""
    return int(_gains(translations, np.exp(SHARPNESS * (scores - scores[0]))).argmax())


@kernel
def _gains(translations: Ragged, shares: Array) -> Array:
    """A sentence's BLEU has 1 added to the counts above unigrams (Lin and Och 2004)."""
    gains = np.zeros(len(shares))
    for reference, share in enumerate(shares):
        low, high = translations.offsets[reference], translations.offsets[reference + 1]
        as_reference = Ragged(translations.values[low:high], np.array([0, high - low]))
        for row, counts in enumerate(ngram_statistics(translations, as_reference, ORDER)):
            if counts[0]:
                product = counts[0] / counts[ORDER]
                for n in range(1, ORDER):
                    product *= (counts[n] + 1) / (counts[ORDER + n] + 1)
                brevity = np.exp(min(0.0, 1 - counts[REFERENCE_LENGTH] / counts[ORDER]))
                gains[row] += share * brevity * product ** (1 / ORDER)
    return gains
