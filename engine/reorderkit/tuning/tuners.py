"""What happens between two rounds: the two kinds of tuner."""

import importlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.runtime.threads import ordered_map
from reorderkit.tuning import xbleu
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.pool import Entries, Pool
from reorderkit_core import Array

PATIENCE = 3
"""Tuning on lists stops after this many rounds in a row without a gain of MIN_GAIN."""
MIN_GAIN = 0.02
COLLAPSE = 0.5
"""A round has collapsed if its score is below this share of the best."""
SCORE_TOLERANCE = 0.4
"""Rounds on forests that are closer than this in the metric differ only by chance."""


class Round(NamedTuple):
    weights: Array
    score: float


class ForestTuner:
    """The expected score on each round's own forests."""

    kind, sidetracks = Forests, True
    entry = staticmethod(Forests.of_sentence)

    def __init__(self, prior: xbleu.Prior, jobs: int, reach: float = xbleu.REACH) -> None:
        self.region, self.jobs, self.reach = xbleu.TrustRegion(prior), jobs, reach

    def add(self, found: Forests, weights: Array) -> None:
        self.objective = xbleu.ExpectedBleu(found, weights, self.region.prior, self.reach)

    def next_weights(self, rounds: Sequence[Round]) -> Array | None:
        return self.region.step(self.objective)

    def kept(self, rounds: Sequence[Round]) -> int:
        """The last round, which has learned most, unless it has lost ground."""
        best = _best(rounds)
        is_sound = rounds[-1].score >= max(rounds[0].score, rounds[best].score - SCORE_TOLERANCE)
        return len(rounds) - 1 if is_sound else best

    def retuned(self, rounds: Sequence[Round], draws: Iterable[Array]) -> list[Array]:
        def retune(sentences: Array) -> Array:
            objective = self.objective.resampled(np.bincount(sentences, minlength=len(sentences)))
            return objective.weights_of(objective.maximize(xbleu.DAMPING / 2))

        return list(ordered_map(retune, draws, self.jobs))


class ListTuner:
    """One of the classic optimisers, on k-best lists that are merged from round to round."""

    kind, sidetracks = Pool, False
    entry = staticmethod(Entries.of)

    def __init__(self, optimizer: str, weights: Array, seed: int, jobs: int) -> None:
        self.optimizer = importlib.import_module(f"reorderkit.tuning.{optimizer}")
        self.random, self.jobs = np.random.default_rng(seed % 2**64), jobs
        self.weights: Array = weights  # At the optimiser's own scale.
        self.pool: Pool | None = None

    def add(self, found: Pool, _weights: Array) -> None:
        size, self.pool = (
            (len(self.pool.keys), self.pool.merged(found)) if self.pool else (0, found)
        )
        self.has_grown = len(self.pool.keys) > size

    def next_weights(self, rounds: Sequence[Round]) -> Array | None:
        if not self.has_grown or _has_stalled([round_.score for round_ in rounds]):
            return None
        best = rounds[_best(rounds)]
        if rounds[-1].score < COLLAPSE * best.score:
            # These weights score their own bad lists so highly that MIRA would pick even its hopes
            # from them, and never leave. Seen from the best weights, they mark what to avoid.
            self.weights = best.weights
        weights: Array = self.optimizer.optimize(self.pool, self.weights, self.random, self.jobs)
        self.weights = weights
        return weights

    def kept(self, rounds: Sequence[Round]) -> int:
        return _best(rounds)

    def retuned(self, rounds: Sequence[Round], draws: Iterable[Array]) -> list[Array]:
        assert self.pool is not None
        start, pools = rounds[_best(rounds)].weights, map(self.pool.take, draws)
        return [self.optimizer.optimize(pool, start, self.random, self.jobs) for pool in pools]


Tuner = ForestTuner | ListTuner


def _best(rounds: Sequence[Round]) -> int:
    return int(np.argmax([round_.score for round_ in rounds]))


def _has_stalled(history: list[float]) -> bool:
    # The first rounds may fall below the starting weights while the pool is still small.
    tuned = history[1:]
    return len(tuned) > PATIENCE and max(tuned[-PATIENCE:]) < max(tuned[:-PATIENCE]) + MIN_GAIN
