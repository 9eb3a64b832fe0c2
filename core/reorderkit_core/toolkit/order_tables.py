"""A model that reads the whole source sentence can predict the order of its words in advance."""

from typing import NamedTuple

import numpy as np

from reorderkit_core.contract.scorers import check_array
from reorderkit_core.numeric.arrays import Array, Scores
from reorderkit_core.numeric.kernels import kernel

CUT = 0.1
"""A swap cuts at three boundaries. Each costs so many pairs, times the chance of staying there."""


class OrderTables(NamedTuple):
    """A model's prediction of the order in which a sentence's words are translated.

    If a plugin's `prepare` returns `OrderTables` for each sentence, the command `explain` draws the
    tables, and the command `preorder` uses them to reorder the source words.
    """

    before: Scores
    """`before[i, j]` is the probability that source word i comes before source word j in the
    translation. `before[i, j]` and `before[j, i]` may sum to less than 1. The remainder is the
    probability that the two words have no order, as when one of them is not translated."""
    jumps: Scores
    """The log-probability of each jump. Its shape is [end, start], as in a `JumpTable`."""

    def check(self, length: int) -> None:
        """Raise ValueError unless both arrays are finite and fit a sentence of `length` words."""
        check_array("`before` [n, n]", self.before, (length, length))
        check_array("`jumps` [n + 1, n]", self.jumps, (length + 1, length))

    def order(self) -> list[int]:
        """Return the source positions in the predicted order.

        Among the orders that straight and inverted merges can build, it chooses the order that is
        expected to get the most pairs of words right. Words that are likely to stay together are
        separated only for a clear gain.
        """
        cuts = np.pad(CUT * np.exp(np.diagonal(self.jumps)[1:], dtype=float), 1)
        sums = np.pad((self.before.T - self.before).astype(float).cumsum(0).cumsum(1), (1, 0))
        return list(_best_order(sums, cuts).tolist())


@kernel
def _best_order(sums: Array, cuts: Array) -> Array:
    """CKY. `sums[a, b]` is the gain of putting the first b words before the first a."""
    size = len(sums) - 1
    gains, splits = np.zeros((size + 1, size + 1)), np.zeros((size + 1, size + 1), np.int64)
    for width in range(2, size + 1):
        for start in range(size - width + 1):
            end, best = start + width, -np.inf
            for split in range(start + 1, end):
                swap = sums[split, end] - sums[start, end] - sums[split, split] + sums[start, split]
                swap -= cuts[start] + cuts[split] + cuts[end]
                gain = gains[start, split] + gains[split, end] + max(swap, 0.0)
                if gain > best:
                    best, splits[start, end] = gain, -split if swap > 0 else split
            gains[start, end] = best
    order, waiting = np.empty(size, np.int64), [(0, size, 0)]
    while waiting:
        start, end, place = waiting.pop()
        split = abs(splits[start, end])
        if end - start == 1:
            order[place] = start
        elif splits[start, end] > 0:
            waiting.extend([(start, split, place), (split, end, place + split - start)])
        else:
            waiting.extend([(split, end, place), (start, split, place + end - split)])
    return order
