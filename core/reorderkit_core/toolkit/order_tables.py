"""What a model of the whole sentence expects of its order."""

from typing import NamedTuple

import numpy as np

from reorderkit_core.contract.scorers import check_array
from reorderkit_core.numeric.arrays import Array, Scores
from reorderkit_core.numeric.kernels import kernel

CUT = 0.1
"""A swap cuts at three boundaries. Each costs so many pairs, times the chance of staying there."""


class OrderTables(NamedTuple):
    """If a plugin's `prepare` returns these, `explain` draws them and `preorder` follows them."""

    before: Scores
    """[i, j]: the probability that word i comes before word j in the translation. What two words
    lack of 1 is the probability that they have no order, as when one is not translated."""
    jumps: Scores
    """[end of a phrase, start of the next]: log-probabilities, as in a `JumpTable`."""

    def check(self, length: int) -> None:
        check_array("`before` [n, n]", self.before, (length, length))
        check_array("`jumps` [n + 1, n]", self.jumps, (length + 1, length))

    def order(self) -> list[int]:
        """The positions, in the order with most pairs right that swaps only neighbouring spans.

        Words that are likely to stay together are parted only for a clear gain.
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
