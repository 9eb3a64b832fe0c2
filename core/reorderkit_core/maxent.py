"""The maximum entropy classifier: p(o | x) grows as exp of the weights that fire for o."""

import attrs
import numpy as np

from reorderkit_core.data import Array
from reorderkit_core.examples import Estimator, Events
from reorderkit_core.hashing import find_keys


@attrs.frozen(eq=False)
class MaxEnt(Estimator):
    features: Array
    """Sorted keys."""
    weights: Array
    """[feature, orientation]"""
    bias: Array
    """The weights of a feature that always fires."""

    @staticmethod
    def fit(
        events: Events,
        cutoff: float = 2,
        variance: float = 1.0,
        iterations: int = 100,
        tolerance: float = 1e-6,
    ) -> "MaxEnt":
        """Maximise the likelihood under a Gaussian prior on every weight, by L-BFGS.

        Features that count less than `cutoff` are dropped. It stops after `iterations`, or when
        one improves the objective by less than `tolerance` of its value.
        """
        keys, matrix = _design(events, cutoff)
        weights = _optimum(matrix, events.counts, variance, iterations, tolerance)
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

    def log_probabilities(self, features: Array) -> Array:
        scores = np.tile(self.bias, (len(features), 1))
        for keys in features.T:
            found = find_keys(self.features, np.ascontiguousarray(keys))
            scores[found >= 0] += self.weights[found[found >= 0]]
        return _log_softmax(scores.T).T


def _design(events: Events, cutoff: float) -> tuple[Array, Array]:
    """The kept features' sorted keys, and a sparse [row, feature] with the bias as the last."""
    from scipy import sparse

    # One template at a time, as sorting all features at once takes several times the memory.
    totals, kept = events.counts.sum(axis=1), [np.empty(0, np.int64)]
    for own in events.features.T:
        distinct, row = np.unique(own, return_inverse=True)
        kept.append(distinct[np.bincount(row, totals, len(distinct)) >= cutoff])
    keys = np.sort(np.concatenate(kept))
    index = np.int32 if events.features.size + len(totals) < 2**31 else np.int64
    columns = np.full((len(totals), len(events.templates) + 1), len(keys), index)
    for number, own in enumerate(events.features.T):
        columns[:, number] = find_keys(keys, np.ascontiguousarray(own))
    fires = columns >= 0
    offsets = np.append(0, np.cumsum(fires.sum(axis=1))).astype(index)
    shape = len(totals), len(keys) + 1
    return keys, sparse.csr_array((np.ones(offsets[-1]), columns[fires], offsets), shape=shape)


def _log_softmax(scores: Array) -> Array:
    """Over the first axis, along which numpy reduces much faster than along a short last one."""
    shifted = np.ascontiguousarray(scores)
    shifted -= shifted.max(axis=0)
    normalised: Array = shifted - np.log(np.exp(shifted).sum(axis=0))
    return normalised


def _optimum(
    matrix: Array, counts: Array, variance: float, iterations: int, tolerance: float
) -> Array:
    """[feature, orientation]. `matrix` is sparse: [example, feature]."""
    from scipy.linalg import helmert
    from scipy.optimize import minimize

    # At the optimum a feature's weights sum to 0, so one class fewer needs searching.
    basis = helmert(counts.shape[1])
    totals, observed = counts.sum(axis=1), np.ascontiguousarray(counts.T)
    # Common features curve the objective far more than rare ones. Evening that out saves most of
    # the iterations.
    scale = (1 / np.sqrt(matrix.T @ totals / 16 + 1 / variance))[:, None]

    def objective(point: Array) -> tuple[float, Array]:
        weights = scale * point.reshape(len(scale), -1)
        log_probabilities = _log_softmax(basis.T @ (matrix @ weights).T)
        loss = (weights**2).sum() / (2 * variance) - (observed * log_probabilities).sum()
        excess = basis @ (np.exp(log_probabilities) * totals - observed)
        return loss, (scale * (matrix.T @ excess.T + weights / variance)).ravel()

    point = np.zeros(len(scale) * len(basis))
    if len(point):
        options = {"maxiter": iterations, "ftol": tolerance, "gtol": 1e-9, "maxcor": 5}
        point = minimize(objective, point, jac=True, method="L-BFGS-B", options=options).x
    optimum: Array = scale * point.reshape(len(scale), len(basis)) @ basis
    return optimum
