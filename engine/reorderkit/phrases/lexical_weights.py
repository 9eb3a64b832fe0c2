"""Lexical weights (Koehn, Och and Marcu 2003).

No link leaves a phrase pair, so a word's factor is the same in every pair that covers it. The
factors are found once for each word of the corpus, and a pair's weight is a difference of two
running sums.
"""

import numpy as np

from reorderkit_core import Array

_NULL = 0


def running_log_weights(words: Array, given: Array, links: Array) -> Array:
    """Entry i sums log lex(word | the words linked to it) over `words[:i]`.

    `links` has a row (index into `words`, index into `given`) for each link.
    """
    own, other = links.T
    unaligned = np.flatnonzero(np.bincount(own, minlength=len(words)) == 0)
    unaligned_given = np.flatnonzero(np.bincount(other, minlength=len(given)) == 0)
    position = np.concatenate([own, unaligned])
    partner = np.concatenate([given[other], np.full(len(unaligned), _NULL)]).astype(np.int64)
    _, pair, pair_counts = np.unique(
        partner << 32 | words[position], return_inverse=True, return_counts=True
    )
    # A given word without a link counts as translated by nothing.
    partner_counts = np.bincount(np.concatenate([partner, given[unaligned_given]]))
    probability = pair_counts[pair] / partner_counts[partner]
    mean = np.bincount(position, probability) / np.bincount(position)
    return np.concatenate([[0.0], np.cumsum(np.log(mean))])
