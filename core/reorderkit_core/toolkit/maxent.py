"""The maximum entropy classifier: p(o | x) grows as exp of the weights that fire for o."""

import attrs
import numpy as np

from reorderkit_core.contract.examples import Estimator, Events
from reorderkit_core.numeric.arrays import Array, Keys, Scores
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.numeric.lbfgs import minimum


@attrs.frozen(eq=False)
class MaxEnt(Estimator):
    """A maximum entropy classifier, which predicts an example's orientation from its features."""

    features: Keys
    """The sorted keys of the features that have weights."""
    weights: Scores
    """The weight of each feature for each orientation. Its shape is [feature, orientation]."""
    bias: Scores
    """A weight for each orientation, which is added for every example."""

    @staticmethod
    def fit(
        events: Events,
        cutoff: float = 2,
        variance: float = 1.0,
        iterations: int = 100,
        tolerance: float = 1e-6,
    ) -> "MaxEnt":
        """Train the classifier by maximising the likelihood of the examples with L-BFGS.

        Every weight has a Gaussian prior with the given `variance`. Features whose count is below
        `cutoff` are dropped. Training stops after `iterations` iterations, or when an iteration
        improves the objective by less than `tolerance` times its value.
        """
        keys, fires = _design(events, cutoff)
        weights = _optimum(fires, len(keys) + 1, events.counts, variance, iterations, tolerance)
        return MaxEnt(keys, weights[:-1].astype(np.float32), weights[-1])

    def check(self, classes: int) -> None:
        if self.features.dtype != np.int64 or self.features.ndim != 1:
            raise ValueError("the MaxEnt model's features must be a row of keys")
        for array, shape in (
            (self.weights, (len(self.features), classes)),
            (self.bias, (classes,)),
        ):
            if array.dtype.kind != "f" or array.shape != shape or not (np.abs(array) < 1e6).all():
                raise ValueError(
                    "the MaxEnt model's weights are out of range, or of the wrong shape"
                )

    def log_probabilities(self, features: Keys) -> Scores:
        found = find_keys(self.features, np.ascontiguousarray(features).ravel())
        is_usual = self.weights.dtype in (np.float32, np.float64)  # numba knows no other floats.
        weights = self.weights if is_usual else self.weights.astype(np.float64)
        scores = _sum_by_row(found.reshape(features.shape), weights) + self.bias
        return _log_softmax(scores.T).T


def _design(events: Events, cutoff: float) -> tuple[Array, Array]:
    """The kept features' sorted keys, and [row, template]: the feature that fires, or -1.

    A last column holds the bias, as the feature after those that are kept.
    """
    # One template at a time, as sorting all features at once takes several times the memory.
    totals, kept = events.counts.sum(axis=1), [np.empty(0, np.int64)]
    for features in events.features.T:
        distinct, row = np.unique(features, return_inverse=True)
        kept.append(distinct[np.bincount(row, totals, len(distinct)) >= cutoff])
    keys = np.sort(np.concatenate(kept))
    fires = np.full((len(totals), len(events.templates) + 1), len(keys), np.int32)
    for number, features in enumerate(events.features.T):
        fires[:, number] = find_keys(keys, np.ascontiguousarray(features))
    return keys, fires


@kernel
def _sum_by_row(fires: Array, by_feature: Array) -> Array:
    """[row, column]: the sum over the features that fire. It beats scipy's sparse product.

    Here and below, a product stands for a branch that the processor could not predict.
    """
    sums = np.zeros((len(fires), by_feature.shape[1]))
    for row in range(len(fires) if len(by_feature) else 0):
        for column in range(by_feature.shape[1]):
            total = 0.0
            for template in range(fires.shape[1]):
                feature = fires[row, template]
                total += by_feature[feature, column] * (feature >= 0)
            sums[row, column] = total
    return sums


@kernel
def _sum_by_feature(fires: Array, by_row: Array, features: int) -> Array:
    """From [column, row] to [feature, column]: the sum over the rows in which it fires."""
    sums = np.zeros((features, len(by_row)))
    for row in range(len(fires)):
        for column in range(len(by_row)):
            value = by_row[column, row]
            for template in range(fires.shape[1]):
                feature = fires[row, template]
                sums[feature, column] += value * (feature >= 0)
    return sums


def _log_softmax(scores: Array) -> Array:
    """Over the first axis, along which numpy reduces much faster than along a short last one."""
    shifted = np.ascontiguousarray(scores)
    shifted -= shifted.max(axis=0)
    normalised: Array = shifted - np.log(np.exp(shifted).sum(axis=0))
    return normalised


def _optimum(
    fires: Array, features: int, counts: Array, variance: float, iterations: int, tolerance: float
) -> Array:
    """[feature, orientation]"""
    from scipy.linalg import helmert

    # At the optimum a feature's weights sum to 0, so one class fewer needs searching.
    basis = helmert(counts.shape[1])
    totals, observed = counts.sum(axis=1), np.ascontiguousarray(counts.T)
    # Common features curve the objective far more than rare ones. Evening that out saves most of
    # the iterations.
    scale = 1 / np.sqrt(_sum_by_feature(fires, totals[None], features) / 16 + 1 / variance)

    def objective(point: Array) -> tuple[float, Array]:
        weights = scale * point.reshape(len(scale), -1)
        log_probabilities = _log_softmax(np.einsum("bo,rb->or", basis, _sum_by_row(fires, weights)))
        loss = (weights**2).sum() / (2 * variance) - (observed * log_probabilities).sum()
        excess = np.einsum("bo,or->br", basis, np.exp(log_probabilities) * totals - observed)
        gradient = scale * (_sum_by_feature(fires, excess, features) + weights / variance)
        return loss, gradient.ravel()

    point = minimum(objective, len(scale) * len(basis), iterations, tolerance)
    optimum: Array = scale * point.reshape(len(scale), len(basis)) @ basis
    return optimum
