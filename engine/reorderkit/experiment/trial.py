"""One system's part of an ablation: it is trained once, then tuned and tested in each run."""

import functools
import json
import time
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.experiment.outcome import written_lines
from reorderkit.experiment.translating import translate_test
from reorderkit.experiment.unlinked import with_all_orders
from reorderkit.model.arrays import load_array, load_tables, save_array
from reorderkit.model.folder import MANIFEST, load_model_folder, save_model, save_tuned_copy
from reorderkit.model.model import Model, grouped
from reorderkit.model.search_settings import SearchSettings
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import RECORD, finished_steps, in_turn, run_step, steps_towards
from reorderkit.systems.specs import System
from reorderkit.training.trainer import Trainer
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.further_step import retuned_on
from reorderkit.tuning.rounds import TuningSettings, tune_model

MODEL, RETUNED, _DEV, _LENT = "model", "retuned.npy", "dev.txt", "weights.json"
_TIMING = "figures.json"


@attrs.frozen(eq=False)
class Trial:
    spec: str
    folder: Path
    system: System
    trainer: Trainer
    tables: Path
    search: SearchSettings
    tuning: TuningSettings
    name: str
    lender: Path | None = None
    """The folder of the same system on more of the same text, whose tuned weights it takes."""
    tunes_on_test: bool = False
    """Those who take its weights get them after one more step, on its test set."""

    @property
    def trained(self) -> Path:
        return self.folder / "trained"

    def tuned(self, run: int) -> Path:
        return self.folder / f"tuned-{run + 1}"

    def tested(self, run: int) -> Path:
        return tested(self.folder, run)

    def manifest(self) -> dict[str, Any]:
        """Of its first tuned model."""
        return files.read_json(self.tuned(0) / MODEL / MANIFEST)

    def dev_output(self) -> list[str]:
        """The translations that its first tuned model gives."""
        return written_lines(self.tuned(0) / _DEV)

    def training_seconds(self) -> float:
        return float(files.read_json(self.trained / _TIMING)["seconds"])

    def settings(self) -> dict[str, Any]:
        """All that are in force, as plain values."""
        training = {
            name: " ".join(map(str, value)) if isinstance(value, list) else value
            for name, value in attrs.asdict(self.trainer.settings, recurse=False).items()
        }
        for name in ("source_classes", "target_classes"):
            training[name] = training[name] and str(training[name])
        training["tokenize"] = self.trainer.preprocessing is not None
        training["train_size"] = training["train_size"] and self.trainer.text.size
        idle = "distortion_limit" if self.system.search == "chart" else "span_limit"
        search = {"search": self.system.search, **attrs.asdict(self.search), idle: None}
        return training | attrs.asdict(self.tuning) | search

    def held_at_zero(self) -> list[str]:
        """The plugins that have features, and no weight but 0."""
        weights = grouped(self.manifest()["weights"])
        names = (plugin.name for plugin in self.system.plugins)
        return [name for name in names if name in weights and not any(weights[name])]


def tested(system_folder: Path, run: int) -> Path:
    return system_folder / f"test-{run + 1}"


@attrs.frozen(eq=False)
class Bench:
    """What all systems of one fold share."""

    dev: HeldOut
    test: HeldOut
    words: ParallelText
    runs: int
    folds: int
    """So many share the checks of speed and search. With 0 it makes none."""

    def run(self, trial: Trial) -> None:
        with in_turn(trial.folder):
            self._run(trial)

    def _run(self, trial: Trial) -> None:
        inputs: dict[str, Any] = {"training": trial.trainer.provenance(trial.system)}
        run_step(trial.trained, inputs, functools.partial(_train, trial))
        dev, test = self.dev, self.test
        if "trees" not in inputs["training"]["checksums"]:
            dev, test = dev.with_trees(None), test.with_trees(None)
        inputs["search"] = attrs.asdict(trial.search)
        if trial.lender:
            inputs["lender"] = files.read_json(tested(trial.lender, 0) / RECORD)
        for run in range(self.runs):
            tuning = attrs.evolve(trial.tuning, seed=trial.tuning.seed + run)
            inputs["tuning"] = tuning.provenance(dev)
            label = trial.name + (f" (run {run + 1})" if self.runs > 1 else "")
            with steps_towards(trial.tuned(run)) as steps:
                tune = functools.partial(_tune, trial, dev, tuning, run, steps, label, inputs)
                translate = functools.partial(self._test, trial, test, run, label)
                if run and not tuning.is_random:
                    tune = functools.partial(files.link_or_copy, trial.tuned(0))
                    translate = functools.partial(files.link_or_copy, trial.tested(0))
                run_step(trial.tuned(run), inputs, tune)
            run_step(trial.tested(run), inputs | {"test": test.checksums}, translate)

    def _test(self, trial: Trial, test: HeldOut, run: int, label: str, draft: Path) -> None:
        model = load_model_folder(trial.tuned(run) / MODEL, is_own=True)
        retuned, work = load_array(trial.tuned(run) / RETUNED), trial.trainer.work
        outcome, forests = translate_test(
            model, test, work, label, retuned, 0 if run else self.folds
        )
        seed = trial.trainer.settings.seed
        with_all_orders(outcome, test.source, self.words, seed, work.jobs).write(
            draft, test.references
        )
        if trial.tunes_on_test and trial.tuning.on_forests:
            with progress.task(f"Tuning {label} on the sentences just tested"):
                retuned = retuned_on(Forests.of(forests), test, model, work)
            model = model.with_weights(retuned.mean(axis=0))
        files.write_json(
            draft / _LENT, {"weights": model.weights, "search_weights": model.search_weights}
        )
        save_array(draft / RETUNED, retuned)


def _train(trial: Trial, draft: Path) -> None:
    started, trainer, tables = time.perf_counter(), trial.trainer, load_tables(trial.tables)
    model = trainer.model(trainer.reordering(trial.system), tables, trial.search)
    save_model(model, draft / MODEL, tables_from=trial.tables)
    files.write_json(draft / _TIMING, {"seconds": time.perf_counter() - started})


def _tune(
    trial: Trial,
    dev: HeldOut,
    tuning: TuningSettings,
    run: int,
    steps: Path,
    label: str,
    inputs: dict[str, Any],
    draft: Path,
) -> None:
    untuned, work = trial.trained / MODEL, trial.trainer.work
    model = attrs.evolve(load_model_folder(untuned, is_own=True), settings=trial.search)
    if trial.lender:
        lent = tested(trial.lender, run)
        weights = files.read_json(lent / _LENT)
        if list(weights["weights"]) == list(
            model.weights
        ):  # Sparse features are named after the text.
            save_tuned_copy(attrs.evolve(model, **weights), untuned, draft / MODEL)
            files.link_or_copy(lent / RETUNED, draft / RETUNED)
            return
    first = _tuned_first_pass(trial, inputs) if model.reordering.second_pass else None
    tuned = tune_model(model, dev, tuning, work, steps, f"Tuning {label}", not run, first=first)
    save_tuned_copy(tuned.model, untuned, draft / MODEL)
    retuned, output = (
        np.reshape([] if run else tuned.retuned, (-1, len(model.weights))),
        tuned.output,
    )
    save_array(draft / RETUNED, retuned)
    if trial.search.mbr and not run:  # Tuning goes by the best score.
        output = translate_test(tuned.model, dev, work, trial.name, retuned[:0])[0].lines
    files.write_lines(draft / _DEV, output)


def _tuned_first_pass(trial: Trial, inputs: dict[str, Any]) -> Model | None:
    """That of another row, if it is this one without its second pass, and tuned alike."""
    wanted = inputs | {"training": trial.trainer.provenance(trial.system.first_pass())}
    for other in sorted(trial.folder.parent.iterdir()):
        for folder, found in finished_steps(other):
            if found == json.loads(json.dumps(wanted)):
                model = load_model_folder(folder / MODEL, is_own=True)
                return None if model.reordering.second_pass else model
    return None
