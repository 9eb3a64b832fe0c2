"""Minimum Bayes risk (Kumar and Byrne 2004): the translation most like the other likely ones."""

import numpy as np

from reorderkit.search.ngram_counts import ORDER, REFERENCE_LENGTH, bleu_statistics
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import kernel, subroutine

SHARPNESS = 1.0
"""A translation's probability grows as exp(SHARPNESS * its score)."""
CONSENSUS_SHARPNESS = 0.4


def least_risk(translations: Ragged, scores: Array) -> int:
    """The row with the highest expected BLEU, if each may be the reference."""
    return int(_gains(translations, np.exp(SHARPNESS * (scores - scores[0]))).argmax())


def consensus(translations: Ragged, scores: Array) -> Array:
    """For each: its n-grams' expected matches, less a half for each.

    The first rows have the `scores`, and stand for the reference. It is a mean over the orders.
    """
    shares = np.exp(CONSENSUS_SHARPNESS * (scores - scores.max()))
    return _expected_matches(translations, shares / shares.sum())


@kernel
def _expected_matches(translations: Ragged, shares: Array) -> Array:
    gains = np.zeros(len(translations.offsets) - 1)
    for reference, share in enumerate(shares):
        for row, counts in enumerate(_against(translations, reference)):
            for n in range(ORDER):
                gains[row] += share * (counts[n] - counts[ORDER + n] / 2) / ORDER
    return gains


@subroutine
def _against(translations: Ragged, reference: int) -> Array:
    """BLEU's counts of each translation, with one of them as the reference."""
    low, high = translations.offsets[reference], translations.offsets[reference + 1]
    as_reference = Ragged(translations.values[low:high], np.array([0, high - low]))
    return bleu_statistics(translations, as_reference)


@kernel
def _gains(translations: Ragged, shares: Array) -> Array:
    """A sentence's BLEU has 1 added to the counts above unigrams (Lin and Och 2004)."""
    gains = np.zeros(len(shares))
    for reference, share in enumerate(shares):
        for row, counts in enumerate(_against(translations, reference)):
            if counts[0]:
                product = counts[0] / counts[ORDER]
                for n in range(1, ORDER):
                    product *= (counts[n] + 1) / (counts[ORDER + n] + 1)
                brevity = np.exp(min(0.0, 1 - counts[REFERENCE_LENGTH] / counts[ORDER]))
                gains[row] += share * brevity * product ** (1 / ORDER)
    return gains
