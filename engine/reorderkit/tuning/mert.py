"""Minimum error rate training (Och 2003): exact line searches, from several starting points."""

import numpy as np

from reorderkit.runtime.buffers import with_room
from reorderkit.runtime.threads import ordered_map
from reorderkit.tuning.metrics import score
from reorderkit.tuning.pool import Pool, add_statistics, model_score, pool_score
from reorderkit_core import Array
from reorderkit_core.numeric.kernels import kernel

STARTS = 4
RANDOM_DIRECTIONS = 4
MAX_PASSES = 10
MIN_GAIN = 1e-5

_CHANGE = np.dtype([("step", "f8"), ("old", "i4"), ("new", "i4")])


def optimize(pool: Pool, weights: Array, random: np.random.Generator, jobs: int | None) -> Array:
    spread = np.abs(weights).mean()
    starts = [weights, *(weights + random.normal(0, spread, (STARTS - 1, len(weights))))]
    restarts = zip(starts, random.spawn(STARTS), strict=True)
    ends = list(ordered_map(lambda restart: _ascend(pool, *restart), restarts, jobs))
    return max(ends, key=lambda end: pool_score(pool, end))


def _ascend(pool: Pool, weights: Array, random: np.random.Generator) -> Array:
    best = pool_score(pool, weights)
    for _ in range(MAX_PASSES):
        before = best
        axes = random.permutation(np.eye(len(weights)))
        for direction in (*axes, *random.normal(size=(RANDOM_DIRECTIONS, len(weights)))):
            step, reached = line_search(pool, weights, direction)
            if reached > best:
                weights, best = weights + step * direction, reached
        if best < before + MIN_GAIN:
            break
    return weights


@kernel
def line_search(pool: Pool, weights: Array, direction: Array) -> tuple[float, float]:
    """The step along the direction with the best score, and that score."""
    sums, changes = _envelopes(pool, weights, direction)
    steps = np.empty(len(changes))
    for index in range(len(changes)):
        steps[index] = changes[index].step
    order = np.argsort(steps)
    best_step, best = steps[order[0]] - 0.1 if len(order) else 0.0, score(sums)
    for rank in range(len(order)):
        change = changes[order[rank]]
        add_statistics(sums, pool, change.old, -1.0)
        add_statistics(sums, pool, change.new, 1.0)
        until = steps[order[rank + 1]] if rank + 1 < len(order) else change.step + 0.2
        if until > change.step + 1e-7 and score(sums) > best:
            best_step, best = (change.step + until) / 2, score(sums)
    return best_step, best


@kernel
def _envelopes(pool: Pool, weights: Array, direction: Array) -> tuple[Array, Array]:
    """The statistics far back along the line, and each step where a sentence's best changes."""
    sums, changes, count = np.zeros(pool.statistics.shape[1]), np.empty(0, _CHANGE), 0
    height, slope = np.empty(len(pool.features)), np.empty(len(pool.features))
    for sentence in range(len(pool.first) - 1):
        first, end = pool.first[sentence], pool.first[sentence + 1]
        changes = with_room(changes, count + end - first)
        top = first
        for row in range(first, end):
            height[row] = model_score(pool, row, weights)
            slope[row] = model_score(pool, row, direction)
            if (-slope[row], height[row]) > (-slope[top], height[top]):
                top = row
        add_statistics(sums, pool, top, 1.0)
        while True:
            following, soonest = top, np.inf
            for row in range(first, end):
                if slope[row] > slope[top]:
                    crossing = (height[top] - height[row]) / (slope[row] - slope[top])
                    if (crossing, -slope[row]) < (soonest, -slope[following]):
                        following, soonest = row, crossing
            if following == top:
                break
            changes[count].step, changes[count].old, changes[count].new = soonest, top, following
            top, count = following, count + 1
    return sums, changes[:count]
