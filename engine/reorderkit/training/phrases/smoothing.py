"""Good-Turing smoothing of the phrase probabilities (Foster, Kuhn and Johnson 2006).

Most pairs are seen once, and their relative frequency is far too high. A count of c stands for
(c + 1) n(c + 1) / n(c), where n(c) pairs have that count. The totals stay as they are.
"""

import numpy as np

from reorderkit.model.packed import PackedTable, ranks
from reorderkit_core import Array

DISCOUNTED = 9
"""Counts up to this one are discounted. Higher counts are taken as they are."""
_PRIOR = 0.1
"""Added to each n(c), as a small table may lack some counts."""
_SIDES_AT_ONCE = 1 << 14


def good_turing(table: PackedTable) -> Array:
    """The table's `discounts`. A higher count never keeps a smaller share."""
    n, sides = np.full(DISCOUNTED + 2, _PRIOR), np.arange(len(table.source_keys))
    for first in range(0, len(sides), _SIDES_AT_ONCE):
        counts = table.take(sides[first : first + _SIDES_AT_ONCE]).counts
        n += np.bincount(ranks(counts, DISCOUNTED + 1), minlength=len(n))
    c = np.arange(1, DISCOUNTED + 1)
    discounts: Array = np.log(np.maximum.accumulate(np.minimum((c + 1) / c * n[c] / n[c - 1], 1)))
    return discounts
