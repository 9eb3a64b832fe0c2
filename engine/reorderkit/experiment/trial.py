"""One system's part of an ablation: it is trained once, then tuned and tested in each run."""

import functools
import time
from pathlib import Path
from typing import Any

import attrs

from reorderkit import files, progress
from reorderkit.corpus.held_out import HeldOut
from reorderkit.evaluation.bootstrap import sentence_counts
from reorderkit.evaluation.metrics import other_metrics
from reorderkit.model.arrays import TABLES, load_value, save_array
from reorderkit.model.folder import load_model_folder, save_model, save_tuned_copy
from reorderkit.model.model import Tables
from reorderkit.model.training import Trainer
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest, Step
from reorderkit.search.rule_use import RuleUse
from reorderkit.search.settings import SearchSettings
from reorderkit.tuning.rounds import TuningSettings, tune_model
from reorderkit.work.steps import run_step, steps_towards
from reorderkit_core.systems import System

MODEL, OUTPUT, LINKS = "model", "output.txt", "links.txt"
FIGURES, COUNTS = "figures.json", "counts.npy"


@attrs.frozen(eq=False)
class Trial:
    folder: Path
    system: System
    tables: Path
    search: SearchSettings

    def tuned(self, run: int) -> Path:
        return self.folder / f"tuned-{run + 1}"

    def tested(self, run: int) -> Path:
        return self.folder / f"test-{run + 1}"


@attrs.frozen(eq=False)
class Bench:
    """What all systems share."""

    trainer: Trainer
    dev: HeldOut
    test: HeldOut
    tuning: TuningSettings
    runs: int

    def run(self, trial: Trial) -> None:
        trained = trial.folder / "trained"
        inputs: dict[str, Any] = {"training": self.trainer.provenance(trial.system)}
        run_step(trained, inputs, functools.partial(self._train, trial))
        dev, test = self.dev, self.test
        if "trees" not in inputs["training"]["checksums"]:
            dev, test = dev.with_trees(None), test.with_trees(None)
        for run in range(self.runs):
            tuning = attrs.evolve(self.tuning, seed=self.tuning.seed + run)
            inputs |= {"search": attrs.asdict(trial.search), "tuning": tuning.provenance(dev)}
            label = trial.system.spec() + (f" (run {run + 1})" if self.runs > 1 else "")
            with steps_towards(trial.tuned(run)) as steps:
                tune = functools.partial(self._tune, trial, dev, tuning, steps, label)
                run_step(trial.tuned(run), inputs, tune)
            translate = functools.partial(
                self._test, trial.tuned(run) / MODEL, test, label, run == 0
            )
            run_step(trial.tested(run), inputs | {"test": test.checksums}, translate)

    def _train(self, trial: Trial, draft: Path) -> None:
        reordering = self.trainer.reordering(trial.system)
        model = self.trainer.model(
            reordering, load_value(trial.tables, TABLES, Tables), trial.search
        )
        save_model(model, draft / MODEL, tables_from=trial.tables)

    def _tune(
        self,
        trial: Trial,
        dev: HeldOut,
        tuning: TuningSettings,
        steps: Path,
        label: str,
        draft: Path,
    ) -> None:
        untuned = trial.folder / "trained" / MODEL
        model = attrs.evolve(load_model_folder(untuned, is_own=True), settings=trial.search)
        tuned = tune_model(model, dev, tuning, self.trainer.work, steps, f"Tuning {label}")
        save_tuned_copy(tuned.model, untuned, draft / MODEL)

    def _test(self, model: Path, test: HeldOut, label: str, in_full: bool, draft: Path) -> None:
        decoder, found = Decoder(load_model_folder(model, is_own=True)), []
        decoder.decode(max(test.source, key=bool))  # Loading the kernels is not part of the speed.
        started = time.perf_counter()
        with progress.task(f"Translating with {label}", len(test.source)) as advance:
            for one in decoder.decode_all(
                test.source, _answer, self.trainer.work, trees=test.trees
            ):
                found.append(one)
                advance()
        figures: dict[str, Any] = {
            "sentences_per_second": len(found) / (time.perf_counter() - started),
            "tuning": decoder.model.provenance["dev_bleu"],
        }
        lines, derivations = [text for text, _ in found], [steps for _, steps in found]
        if in_full:
            with progress.task(f"Scoring {label}"):
                figures["metrics"] = other_metrics(lines, test.references)
            is_chart = decoder.model.reordering.search == "chart"
            figures["rule_use"] = attrs.asdict(RuleUse.of(derivations)) if is_chart else None
        links = (sorted(link for step in steps for link in step.links) for steps in derivations)
        files.write_lines(draft / OUTPUT, lines)
        files.write_lines(draft / LINKS, (" ".join(f"{i}-{j}" for i, j in own) for own in links))
        files.write_json(draft / FIGURES, figures)
        save_array(draft / COUNTS, sentence_counts(lines, test.references))


def _answer(_number: int, best: KBest) -> tuple[str, tuple[Step, ...]]:
    return best.text(), best.steps()
