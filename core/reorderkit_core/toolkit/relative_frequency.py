"""p(orientation | context) = (count + smoothing) / the sum of that over the orientations."""

import attrs
import numpy as np

from reorderkit_core.contract.examples import Estimator, Events
from reorderkit_core.numeric.arrays import Array, Keys, Scores
from reorderkit_core.numeric.hashing import find_keys, row_keys

LOG_FLOOR = -100.0
"""Stands for the logarithm of 0."""
_ROWS_AT_ONCE = 1 << 16


@attrs.frozen(eq=False)
class RelativeFrequency(Estimator):
    """An estimator that gives each orientation its share of the counts in an example's context.

    The context is the features of all templates together. A context that was not seen in training
    gets each orientation's share of all examples.
    """

    contexts: Keys
    """The sorted keys of the contexts that were seen in training."""
    table: Scores
    """A row of log-probabilities for each context, and a last row for unseen contexts."""

    @staticmethod
    def fit(events: Events, smoothing: float = 0.5) -> "RelativeFrequency":
        """Estimate the probabilities, after adding `smoothing` to every count."""
        rows, classes = events.counts.shape
        table, total = np.empty((rows + 1, classes), np.float32), np.zeros((1, classes))
        for first in range(0, rows, _ROWS_AT_ONCE):
            counts = events.counts[first : first + _ROWS_AT_ONCE]
            table[first : first + len(counts)] = _log_shares(counts + smoothing)
            total += counts.sum(axis=0)
        table[-1:] = _log_shares(total + smoothing)
        return RelativeFrequency(events.contexts, table)

    def log_probabilities(self, features: Keys) -> Scores:
        return self.table.take(find_keys(self.contexts, row_keys(features)), axis=0)

    def check(self, classes: int) -> None:
        if self.contexts.dtype != np.int64 or self.contexts.ndim != 1:
            raise ValueError("the contexts must be a row of keys")
        if self.table.shape != (len(self.contexts) + 1, classes):
            raise ValueError("the table does not fit the contexts")

    def where_seen(self, features: Keys, unseen: float) -> Scores:
        rows = find_keys(self.contexts, row_keys(features))
        scores: Array = self.table.take(rows, axis=0)
        scores[rows < 0] = unseen
        return scores


def _log_shares(counts: Array) -> Array:
    ones = np.ones(counts.shape[1])
    counts[counts @ ones == 0] = 1
    shares: Array = np.log(np.maximum(counts / (counts @ ones)[:, None], np.exp(LOG_FLOOR)))
    return shares
