"""The folds that have been run, as one test set."""

import functools
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.experiment.fold import Fold, write_held_out
from reorderkit.experiment.folder import system_folder
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.trial import Trial, tested
from reorderkit.runtime import files
from reorderkit.runtime.steps import RECORD, run_step
from reorderkit_core import Array, Ragged


@attrs.frozen(eq=False, slots=False)
class Pooled:
    folder: Path
    folds: Sequence[Fold]
    trials: Sequence[Sequence[Trial]]
    """[fold][system]"""
    runs: int
    order: Array
    """Picks from the folds' test sentences, end to end."""

    def with_fold(self, fold: Fold, trials: Sequence[Trial]) -> "Pooled":
        order = np.arange(len(self.order) + len(fold.test.source))
        return Pooled(self.folder, [*self.folds, fold], [*self.trials, trials], self.runs, order)

    @property
    def tuned_folds(self) -> list[tuple[Fold, Sequence[Trial]]]:
        """Those that do not take another's weights."""
        pairs = zip(self.folds, self.trials, strict=True)
        return [(fold, trials) for fold, trials in pairs if not trials[0].lender]

    @functools.cached_property
    def test(self) -> HeldOut:
        """Of several folds, it has only the first reference."""
        tests = [fold.test for fold in self.folds]
        if len(tests) == 1:
            return tests[0]
        source = [line for test in tests for line in test.source]
        target = [line for test in tests for line in test.references[0]]
        trees = [tree for test in tests for tree in test.trees or ()]
        whole = HeldOut("test", source, [target], trees if len(trees) == len(source) else None)
        return whole.take(self.order.tolist())

    @functools.cached_property
    def places(self) -> Ragged:
        """For each word of `test`, where its first link is in the reference."""
        parts = [fold.reference_places() for fold in self.folds]
        values = np.concatenate([part.values for part in parts])
        return Ragged.cut(values, np.concatenate([part.lengths for part in parts])).take(self.order)

    @functools.cached_property
    def outcomes(self) -> list[list[Outcome]]:
        """[system][run]"""
        return [
            [
                Outcome.joined([Outcome.read(trial.tested(run)) for trial in trials], self.order)
                for run in range(self.runs)
            ]
            for trials in zip(*self.trials, strict=True)
        ]

    def folder_of(self, system: int) -> Path:
        """Where the system's translations of the whole test set lie."""
        home = system_folder(self.folder, self.trials[0][system].spec)
        return home / "pooled" if len(self.tuned_folds) < len(self.folds) else home

    def write(self) -> None:
        if len(self.folds) == 1:
            return
        first = self.folds[0]
        dev = {"dev": first.dev} if first.folder == self.folder else {}
        write_held_out(self.folder, dev | {"test": self.test})
        for system, trials in enumerate(zip(*self.trials, strict=True)):
            for run, outcome in enumerate(self.outcomes[system]):
                inputs = {
                    "folds": [files.read_json(trial.tested(run) / RECORD) for trial in trials]
                }
                write = functools.partial(outcome.write, references=self.test.references)
                run_step(tested(self.folder_of(system), run), inputs, write)
