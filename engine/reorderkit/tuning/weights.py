"""What all tunings share: the weights' scale and prior, and the resamples of dev."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reorderkit.model import related_forms
from reorderkit.model.model import Model
from reorderkit.tuning.xbleu import Prior
from reorderkit_core import Array

RETUNINGS = 10
"""The number of resamples of dev. Tuning on each shows how much its sentences matter."""


class Scale(NamedTuple):
    """Holds the weights' scale. It changes no ranking, so optimizers would let it drift.

    The search does: against larger weights its threshold prunes harder. So does a fixed weight.
    """

    weights: Array
    is_fixed: Array
    counts: Array
    """Which weights count towards the scale: not the fixed ones, nor those that seldom fire."""

    @staticmethod
    def of(model: Model) -> "Scale":
        is_fixed, is_sparse = (
            np.isin(list(model.weights), names)
            for names in (model.reordering.fixed, model.reordering.sparse)
        )
        is_rare = is_sparse | np.isin(list(model.weights), list(related_forms.STARTING_WEIGHTS))
        return Scale(model.weight_vector, is_fixed, ~(is_fixed | is_rare))

    def holding(self, is_held: Array) -> "Scale":
        return Scale(self.weights, self.is_fixed | is_held, self.counts & ~is_held)

    def restored(self, tuned: Array) -> Array:
        wanted, found = (
            np.abs(weights[self.counts]).sum() or 1.0 for weights in (self.weights, tuned)
        )
        return np.where(self.is_fixed, self.weights, tuned * (wanted / found))


def prior_of(model: Model) -> Prior:
    fixed = np.flatnonzero(Scale.of(model).is_fixed).tolist()
    return Prior(model.weight_vector, len(model.reordering.starting_weights), fixed)


def resamples(size: int) -> Iterator[Array]:
    """Resamples of dev. Every system and seed gets the same, so that differences are paired."""
    random = np.random.default_rng(0)
    return (random.choice(size, size) for _ in range(RETUNINGS))


def is_usable(weights: Array) -> bool:
    return bool(np.isfinite(weights).all() and weights.any())
