"""The downhill simplex method (Nelder and Mead 1965), which Zens and Ney (2006) tune with."""

import numpy as np
from scipy.optimize import minimize

from reorderkit.runtime.threads import ordered_map
from reorderkit.tuning.pool import Pool, pool_score
from reorderkit_core import Array

STARTS = 4
EVALUATIONS_PER_WEIGHT = 40


def optimize(pool: Pool, weights: Array, random: np.random.Generator, jobs: int | None) -> Array:
    def descend(edges: Array) -> Array:
        options = {
            "initial_simplex": np.vstack([weights, weights + np.diag(edges)]),
            "maxfev": EVALUATIONS_PER_WEIGHT * len(weights),
            "xatol": 1e-3,
            "adaptive": True,
        }
        found = minimize(
            lambda point: -pool_score(pool, point), weights, method="Nelder-Mead", options=options
        )
        return np.array(found.x)

    # The metric is a staircase, so the first simplex must be wide enough to span many steps.
    shape = STARTS, len(weights)
    edges = np.abs(weights).mean() * random.uniform(0.5, 1, shape) * random.choice([-1, 1], shape)
    ends = list(ordered_map(descend, edges, jobs))
    return max(ends, key=lambda end: pool_score(pool, end))
