"""The outer loop: translate, merge the k-best lists, optimise, and keep the best weights seen."""

import importlib
from typing import Any

import attrs
import numpy as np

from reorderkit import defaults, progress
from reorderkit.corpus.folder import HeldOut
from reorderkit.model.model import Model
from reorderkit.parallel import ordered_map
from reorderkit.search.decoder import Decoder
from reorderkit.tuning.bleu import bleu
from reorderkit.tuning.pool import Entries, Pool
from reorderkit_core import ReorderkitError
from reorderkit_core.errors import suggestion

OPTIMIZERS = ("mira", "mert", "simplex")
PATIENCE = 3
"""Tuning stops after this many rounds in a row without a gain of MIN_GAIN."""
MIN_GAIN = 0.02


@attrs.frozen(kw_only=True)
class TuningSettings:
    optimizer: str = defaults.OPTIMIZER
    rounds: int = defaults.TUNING_ROUNDS
    nbest: int = defaults.TUNING_NBEST
    seed: int = 0

    def __attrs_post_init__(self) -> None:
        if self.optimizer not in OPTIMIZERS:
            remedy = suggestion(self.optimizer, OPTIMIZERS)
            raise ReorderkitError(f"there is no optimizer '{self.optimizer}'. {remedy}")
        for name, value, low in (("rounds", self.rounds, 0), ("nbest", self.nbest, 2)):
            if value < low:
                raise ReorderkitError(f"--{name} must be at least {low}, not {value}.")

    def provenance(self, dev: HeldOut) -> dict[str, Any]:
        return {**attrs.asdict(self), "checksums": dev.checksums}


@attrs.frozen(eq=False)
class Tuning:
    model: Model
    """With the best weights."""
    history: list[float]
    """BLEU on the tuning set with the starting weights, and after each round."""

    @property
    def bleu(self) -> float:
        return max(self.history)


def tune_model(
    model: Model, dev: HeldOut, settings: TuningSettings, jobs: int | None, label: str = "Tuning"
) -> Tuning:
    optimizer = importlib.import_module(f"reorderkit.tuning.{settings.optimizer}")
    random = np.random.default_rng(settings.seed % 2**64)
    best = model
    history: list[float] = []
    seen: list[Entries] = []
    for round_number in range(settings.rounds + 1):
        found = _translate(model, dev, settings.nbest, jobs, f"{label}, round {round_number}")
        score = 100 * bleu(np.array([entries.statistics[0] for entries in found], float).sum(0))
        progress.log.info(f"{label}, round {round_number}: BLEU {score:.2f}")
        if score > max(history, default=-1):
            best = model
        history.append(score)
        size = sum(len(entries.keys) for entries in seen)
        seen = list(map(Entries.merged, seen, found)) if seen else found
        nothing_new = size == sum(len(entries.keys) for entries in seen)
        if round_number == settings.rounds or nothing_new or _has_stalled(history):
            break
        with progress.task(f"{label}, optimising"):
            weights = optimizer.optimize(Pool.of(seen), model.weight_vector, random, jobs)
        if not np.isfinite(weights).all() or not weights.any():
            break
        model = model.with_weights(weights)
    record = {"tuning": settings.provenance(dev), "dev_bleu": history}
    return Tuning(attrs.evolve(best, provenance=best.provenance | record), history)


def _has_stalled(history: list[float]) -> bool:
    # The first rounds may fall below the starting weights while the pool is still small.
    tuned = history[1:]
    return len(tuned) > PATIENCE and max(tuned[-PATIENCE:]) < max(tuned[:-PATIENCE]) + MIN_GAIN


def _translate(model: Model, dev: HeldOut, k: int, jobs: int | None, label: str) -> list[Entries]:
    decoder = Decoder(model)
    with progress.task(label, len(dev.source)) as advance:

        def entries(number: int) -> Entries:
            best = decoder.decode(dev.source[number], k, True, dev.tree(number))
            advance()
            return Entries.of(best, [reference[number] for reference in dev.references])

        return list(ordered_map(entries, range(len(dev.source)), jobs))
