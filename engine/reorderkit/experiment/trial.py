"""One system's part of an ablation: it is trained once, then tuned and tested in each run."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.experiment.outcome import bleu_on, translate_test
from reorderkit.model.arrays import load_array, load_tables, save_array
from reorderkit.model.folder import MANIFEST, load_model_folder, save_model, save_tuned_copy
from reorderkit.model.search_settings import SearchSettings
from reorderkit.runtime import files
from reorderkit.runtime.steps import in_turn, run_step, steps_towards
from reorderkit.systems.specs import System
from reorderkit.training.trainer import Trainer
from reorderkit.tuning.rounds import ON_FORESTS, TuningSettings, tune_model
from reorderkit.tuning.tuners import WarmStart

MODEL, RETUNED, BY_RISK = "model", "retuned.npy", "by-risk.json"
RETUNINGS = 10
"""On resamples of dev. They show how much the choice of its sentences matters."""


@attrs.frozen(eq=False)
class Trial:
    spec: str
    folder: Path
    system: System
    trainer: Trainer
    tables: Path
    search: SearchSettings
    tuning: TuningSettings

    def tuned(self, run: int) -> Path:
        return self.folder / f"tuned-{run + 1}"

    def tested(self, run: int) -> Path:
        return tested(self.folder, run)

    def manifest(self) -> dict[str, Any]:
        """Of its first tuned model."""
        return files.read_json(self.tuned(0) / MODEL / MANIFEST)

    def dev_bleu(self) -> float:
        """Of the translations that its first tuned model gives."""
        if self.search.mbr:
            return float(files.read_json(self.tuned(0) / BY_RISK)["bleu"])
        return self.as_warm_start().bleu

    def can_start_from(self, other: "Trial") -> bool:
        """Whether it is the other with more plugins, and so the same when their weights are 0."""

        def rest(trial: Trial) -> tuple[object, ...]:
            search = trial.system.search, trial.system.monotone, trial.search
            return trial.trainer.settings, trial.tables, trial.tuning, *search

        ours, theirs = (
            {plugin.spec() for plugin in trial.system.plugins} for trial in (self, other)
        )
        is_tuned = self.tuning.optimizer == ON_FORESTS and self.tuning.rounds > 0
        return is_tuned and theirs < ours and rest(self) == rest(other)

    def as_warm_start(self) -> WarmStart:
        manifest = self.manifest()
        history, kept = (manifest["provenance"][name] for name in ("dev_bleu", "kept_round"))
        return WarmStart(self.spec, manifest["weights"], history[kept])


def tested(system_folder: Path, run: int) -> Path:
    return system_folder / f"test-{run + 1}"


@attrs.frozen(eq=False)
class Bench:
    """What all systems of one fold share."""

    dev: HeldOut
    test: HeldOut
    runs: int
    folds: int

    def run(self, trial: Trial, others: Sequence[Trial]) -> None:
        """Those of the others that it can start from must have been run."""
        with in_turn(trial.folder):
            self._run(trial, others)

    def _run(self, trial: Trial, others: Sequence[Trial]) -> None:
        inputs: dict[str, Any] = {"training": trial.trainer.provenance(trial.system)}
        run_step(trial.folder / "trained", inputs, functools.partial(_train, trial))
        dev, test = self.dev, self.test
        if "trees" not in inputs["training"]["checksums"]:
            dev, test = dev.with_trees(None), test.with_trees(None)
        starts = [other.as_warm_start() for other in others if trial.can_start_from(other)]
        warm_start = max(starts, key=lambda start: (start.bleu, start.system), default=None)
        inputs |= {"search": attrs.asdict(trial.search), "simpler": warm_start}
        for run in range(self.runs):
            tuning = attrs.evolve(trial.tuning, seed=trial.tuning.seed + run)
            inputs["tuning"] = tuning.provenance(dev)
            label = trial.spec + (f" (run {run + 1})" if self.runs > 1 else "")
            with steps_towards(trial.tuned(run)) as steps:
                tune = functools.partial(_tune, trial, dev, tuning, warm_start, run, steps, label)
                translate = functools.partial(self._test, trial, test, run, label)
                if run and not tuning.is_random:
                    tune = functools.partial(files.link_or_copy, trial.tuned(0))
                    translate = functools.partial(files.link_or_copy, trial.tested(0))
                run_step(trial.tuned(run), inputs, tune)
            run_step(trial.tested(run), inputs | {"test": test.checksums}, translate)

    def _test(self, trial: Trial, test: HeldOut, run: int, label: str, draft: Path) -> None:
        model = load_model_folder(trial.tuned(run) / MODEL, is_own=True)
        retuned = None if run else load_array(trial.tuned(run) / RETUNED)
        outcome = translate_test(model, test, trial.trainer.work, label, retuned, self.folds)
        outcome.write(draft, test.references, scored=run == 0 and self.folds == 1)


def _train(trial: Trial, draft: Path) -> None:
    trainer, tables = trial.trainer, load_tables(trial.tables)
    model = trainer.model(trainer.reordering(trial.system), tables, trial.search)
    save_model(model, draft / MODEL, tables_from=trial.tables)


def _tune(
    trial: Trial,
    dev: HeldOut,
    tuning: TuningSettings,
    warm_start: WarmStart | None,
    run: int,
    steps: Path,
    label: str,
    draft: Path,
) -> None:
    untuned, work = trial.folder / "trained" / MODEL, trial.trainer.work
    model = attrs.evolve(load_model_folder(untuned, is_own=True), settings=trial.search)
    retunings = 0 if run else RETUNINGS
    tuned = tune_model(model, dev, tuning, work, steps, f"Tuning {label}", warm_start, retunings)
    save_tuned_copy(tuned.model, untuned, draft / MODEL)
    save_array(draft / RETUNED, np.reshape(tuned.retuned, (-1, len(model.weights))))
    if trial.search.mbr and not run:  # Tuning goes by the best score.
        files.write_json(draft / BY_RISK, {"bleu": bleu_on(tuned.model, dev, work, trial.spec)})
