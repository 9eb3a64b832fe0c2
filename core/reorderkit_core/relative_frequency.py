"""p(orientation | context) = (count + smoothing) / the sum of that over the orientations."""

import attrs
import numpy as np

from reorderkit_core.data import Array
from reorderkit_core.examples import Estimator, Events
from reorderkit_core.hashing import find_keys, row_keys

LOG_FLOOR = -100.0
"""Stands for the logarithm of 0."""


@attrs.frozen(eq=False)
class RelativeFrequency(Estimator):
    """The context is all templates together. An unseen one gets the overall shares."""

    contexts: Array
    """Sorted keys."""
    table: Array
    """A row of log-probabilities for each context, and a last one for the overall shares."""

    @staticmethod
    def fit(events: Events, smoothing: float = 0.5) -> "RelativeFrequency":
        keys = row_keys(events.features)
        order = np.argsort(keys)
        counts = np.vstack([events.counts[order], events.counts.sum(axis=0)]) + smoothing
        counts[counts.sum(axis=1) == 0] = 1
        shares = counts / counts.sum(axis=1, keepdims=True)
        table = np.log(np.maximum(shares, np.exp(LOG_FLOOR)))
        return RelativeFrequency(keys[order], table.astype(np.float32))

    def log_probabilities(self, features: Array) -> Array:
        return self.table[find_keys(self.contexts, row_keys(features))]

    def knows(self, features: Array) -> Array:
        return find_keys(self.contexts, row_keys(features)) >= 0
