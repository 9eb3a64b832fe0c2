"""How well a translation orders the source's words, whichever words it chooses for them.

The reference gives an order to the source words that are linked to it: that of their first links.
The same words count for every system, and a system gives an order to all words. So it cannot gain
by leaving any without a link.
"""

import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import kernel

TAU, NEIGHBOURS = slice(0, 2), slice(2, 4)
"""Each is a numerator and a denominator."""


@kernel
def order_counts(places: Ragged, sentences: Array, orders: Ragged) -> Array:
    """A row for each of the `orders`, which list their sentence's positions in target order.

    Kendall's tau is each sentence's own (Birch and Osborne 2011). Two neighbours of the reference's
    order stay together if the translation has the one right after the other (Talbot et al. 2011).
    Words that share a place may come in any order.
    """
    counts = np.zeros((len(sentences), 4))
    for row, sentence in enumerate(sentences):
        order = orders.values[orders.offsets[row] : orders.offsets[row + 1]]
        linked = [place for place in places.values[places.offsets[sentence] + order] if place >= 0]
        agreement = pairs = kept = last_rank = 0
        for word, place in enumerate(linked):
            rank = 0
            for other, other_place in enumerate(linked):
                rank += other_place < place or (other_place == place and other < word)
                if other < word and other_place != place:
                    agreement, pairs = agreement + (1 if other_place < place else -1), pairs + 1
            kept, last_rank = kept + (word > 0 and rank == last_rank + 1), rank
        if pairs:
            counts[row, 0], counts[row, 1] = agreement / pairs, 1
            counts[row, 2], counts[row, 3] = kept, len(linked) - 1
    return counts


def counted_share(places: Ragged) -> float:
    """Of all pairs of words within a sentence, the share in which both words have a place."""
    linked = np.bincount(places.row_of_value[places.values >= 0], minlength=places.size)
    return float(linked @ (linked - 1) / max(1, places.lengths @ (places.lengths - 1)))


def percentage(sums: Array) -> float:
    return float(100 * sums[0] / sums[1]) if sums[1] else 0.0
