"""The outer loop: translate, merge the k-best lists, optimise, and keep the best weights seen."""

import functools
import importlib
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit import defaults, progress
from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.model import Model
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.tuning.bleu import bleu
from reorderkit.tuning.pool import Entries, Pool
from reorderkit.work.steps import run_step
from reorderkit.work.workspace import Workspace
from reorderkit_core import ReorderkitError
from reorderkit_core.errors import suggestion

OPTIMIZERS = ("mira", "mert", "simplex")
PATIENCE = 3
"""Tuning stops after this many rounds in a row without a gain of MIN_GAIN."""
MIN_GAIN = 0.02
COLLAPSE = 0.5
"""A round has collapsed if its BLEU is below this share of the best."""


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
    model: Model,
    dev: HeldOut,
    settings: TuningSettings,
    work: Workspace,
    steps: Path,
    label: str = "Tuning",
) -> Tuning:
    """Each round's lists are kept under `steps`, where an interrupted run finds them again."""
    optimizer = importlib.import_module(f"reorderkit.tuning.{settings.optimizer}")
    random = np.random.default_rng(settings.seed % 2**64)
    best, pool, weights = model, None, model.weight_vector
    scale = np.abs(weights).sum() or 1.0
    history: list[float] = []
    for number in range(settings.rounds + 1):
        name = f"{label}, round {number}"
        found = _lists(model, dev, settings.nbest, work, steps / f"round-{number}", name)
        score = 100 * bleu(found.statistics[found.first[:-1]].sum(axis=0, dtype=float))
        progress.log.info(f"{name}: BLEU {score:.2f}")
        if score > max(history, default=-1):
            best = model
        history.append(score)
        size, pool = (len(pool.keys), pool.merged(found)) if pool else (0, found)
        if number == settings.rounds or size == len(pool.keys) or _has_stalled(history):
            break
        if score < COLLAPSE * max(history):
            # These weights score their own bad lists so highly that MIRA would pick even its hopes
            # from them, and never leave. Seen from the best weights, they mark what to avoid.
            weights = best.weight_vector
        with progress.task(f"{label}, optimising"):
            weights = optimizer.optimize(pool, weights, random, work.jobs)
        if not np.isfinite(weights).all() or not weights.any():
            break
        # BLEU on the lists does not depend on the weights' scale, which MIRA lets grow. The search
        # does: against larger weights its threshold prunes harder. So it gets them scaled back.
        model = model.with_weights(weights * (scale / np.abs(weights).sum()))
    record = {"tuning": settings.provenance(dev), "dev_bleu": history}
    return Tuning(attrs.evolve(best, provenance=best.provenance | record), history)


def _has_stalled(history: list[float]) -> bool:
    # The first rounds may fall below the starting weights while the pool is still small.
    tuned = history[1:]
    return len(tuned) > PATIENCE and max(tuned[-PATIENCE:]) < max(tuned[:-PATIENCE]) + MIN_GAIN


def _lists(model: Model, dev: HeldOut, k: int, work: Workspace, folder: Path, label: str) -> Pool:
    def translate(draft: Path) -> None:
        answer, found = functools.partial(_entries, dev.references), []
        lists = Decoder(model).decode_all(
            dev.source, answer, work, k=k, distinct=True, trees=dev.trees
        )
        with progress.task(label, len(dev.source)) as advance:
            for entries in lists:
                found.append(entries)
                advance()
        save_value(draft, "lists", Pool.of(found))

    inputs = {
        "model": model.provenance.get("training"),
        "weights": model.weights,
        "search": attrs.asdict(model.settings),
        "dev": dev.checksums,
        "nbest": k,
    }
    run_step(folder, inputs, translate)
    return load_value(folder, "lists", Pool)


def _entries(references: list[list[str]], number: int, best: KBest) -> Entries:
    return Entries.of(best, [reference[number] for reference in references])
