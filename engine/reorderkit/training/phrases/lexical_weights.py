"""Lexical weights (Koehn, Och and Marcu 2003).

No link leaves a phrase pair, so a word's factor is the same in every pair that covers it. The
factors are found once for each word of the corpus, and a pair's weight is their product.
"""

import numpy as np

from reorderkit_core import Array, Ragged

_NULL = 0


def log_factors(source: Ragged, target: Ragged, links: Ragged) -> tuple[Array, Array]:
    """For each word of each side, log lex(word | the words linked to it)."""
    sentence = links.row_of_value
    linked = links.values + np.column_stack([source.offsets[sentence], target.offsets[sentence]])
    inverse = _one_side(source.values, target.values, linked)
    return inverse, _one_side(target.values, source.values, linked[:, ::-1])


def _one_side(words: Array, given: Array, links: Array) -> Array:
    """`links` has a row (index into `words`, index into `given`) for each link."""
    linked, other = links.T
    unaligned = np.flatnonzero(np.bincount(linked, minlength=len(words)) == 0)
    unaligned_given = np.flatnonzero(np.bincount(other, minlength=len(given)) == 0)
    position = np.concatenate([linked, unaligned])
    partner = np.concatenate([given[other], np.full(len(unaligned), _NULL)]).astype(np.int64)
    _, pair, pair_counts = np.unique(
        partner << 32 | words[position], return_inverse=True, return_counts=True
    )
    # A given word without a link counts as translated by nothing.
    partner_counts = np.bincount(np.concatenate([partner, given[unaligned_given]]))
    probability = pair_counts[pair] / partner_counts[partner]
    factors: Array = np.log(np.bincount(position, probability) / np.bincount(position))
    return factors
