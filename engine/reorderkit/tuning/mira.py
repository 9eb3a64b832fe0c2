"""Batch k-best MIRA (Cherry and Foster 2012)."""

import numpy as np

from reorderkit.runtime.threads import ordered_map
from reorderkit.tuning.metrics import reference_words, score
from reorderkit.tuning.pool import Pool, add_statistics, model_score, pool_score
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined, kernel

EPOCHS = 30
MAX_STEP = 0.01
DECAY = 0.999


def optimize(pool: Pool, weights: Array, random: np.random.Generator, jobs: int | None) -> Array:
    """The running average of the weights, after the epoch in which it scores best."""
    sentences = len(pool.first) - 1
    current, total = weights.copy(), np.zeros_like(weights)
    background = np.ones(pool.statistics.shape[1])
    averages = []
    for epoch in range(1, EPOCHS + 1):
        _epoch(pool, random.permutation(sentences), current, total, background)
        averages.append(total / (epoch * sentences))
    scores = list(ordered_map(lambda average: pool_score(pool, average), averages, jobs))
    return averages[int(np.argmax(scores))]


@kernel
def _epoch(pool: Pool, order: Array, weights: Array, total: Array, background: Array) -> None:
    """`background` holds the decayed statistics of the earlier hopes: a sentence's context."""
    sums = np.empty(len(background))
    for sentence in order:
        hope = fear = pool.first[sentence]
        hope_value = fear_value = -np.inf
        for row in range(pool.first[sentence], pool.first[sentence + 1]):
            own, gain = model_score(pool, row, weights), _gain(pool, row, background, sums)
            if own + gain > hope_value:
                hope, hope_value = row, own + gain
            if own - gain > fear_value:
                fear, fear_value = row, own - gain
        loss = _gain(pool, hope, background, sums) - _gain(pool, fear, background, sums)
        loss -= model_score(pool, hope, weights) - model_score(pool, fear, weights)
        norm = 0.0
        for feature in range(len(weights)):
            norm += (pool.features[hope, feature] - pool.features[fear, feature]) ** 2
        step = min(MAX_STEP, loss / norm) if loss > 0 and norm > 0 else 0.0
        for feature in range(len(weights)):
            weights[feature] += step * (pool.features[hope, feature] - pool.features[fear, feature])
            total[feature] += weights[feature]
        for column in range(len(sums)):
            background[column] *= DECAY
        add_statistics(background, pool, hope, 1.0)


@inlined
def _gain(pool: Pool, row: int, background: Array, sums: Array) -> float:
    for column in range(len(sums)):
        sums[column] = background[column] + pool.statistics[row, column]
    return float(score(sums) * reference_words(sums))
