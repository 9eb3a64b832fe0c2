"""L-BFGS (Nocedal 1980) for smooth convex functions of very many variables.

scipy's sums go through BLAS, so the weights that it finds depend on the number of threads.
"""

import collections
from collections.abc import Callable, Sequence

import numpy as np

from reorderkit_core.numeric.arrays import Array

_MEMORY = 5
_SUFFICIENT = 1e-4
"""Armijo's condition: a step must gain this share of what its slope promises."""
_SHORTEST = 1e-12


def minimum(
    objective: Callable[[Array], tuple[float, Array]], size: int, iterations: int, tolerance: float
) -> Array:
    """From 0, until an iteration gains less than `tolerance` of the value."""
    point = np.zeros(size)
    value, gradient = objective(point)
    pairs = collections.deque[tuple[Array, Array, float]](maxlen=_MEMORY)
    for _ in range(iterations):
        step = _newton_step(gradient, pairs)
        slope, rate = _dot(step, gradient), 1.0
        while (found := objective(point + rate * step))[0] > value + _SUFFICIENT * rate * slope:
            if (rate := rate / 4) < _SHORTEST:
                return point
        step, change, gain = rate * step, found[1] - gradient, value - found[0]
        point, (value, gradient) = point + step, found
        if gain <= tolerance * max(abs(value), 1) or (curvature := _dot(step, change)) <= 0:
            break
        pairs.append((step, change, curvature))
    return point


def _newton_step(gradient: Array, pairs: Sequence[tuple[Array, Array, float]]) -> Array:
    """The two-loop recursion over the latest steps, each with the gradient's change along it."""
    direction, alphas = -gradient, []
    for step, change, curvature in reversed(pairs):
        alphas.append(_dot(step, direction) / curvature)
        direction -= alphas[-1] * change
    if pairs:
        direction *= pairs[-1][2] / _dot(pairs[-1][1], pairs[-1][1])
    for (step, change, curvature), alpha in zip(pairs, reversed(alphas), strict=True):
        direction += (alpha - _dot(change, direction) / curvature) * step
    return direction


def _dot(left: Array, right: Array) -> float:
    """Not by BLAS, whose sums depend on its number of threads."""
    return float(np.einsum("i,i", left, right))
