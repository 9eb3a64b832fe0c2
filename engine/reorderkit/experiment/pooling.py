"""The folds that have been run, as one test set."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.experiment.fold import Fold, write_held_out
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.trial import Trial, tested
from reorderkit.experiment.unlinked import with_all_orders, without_orders
from reorderkit.runtime import files, progress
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
    outside: Sequence[Path] = ()
    """The folders of outside systems, which come after the others."""
    is_realigned: bool = False
    """The systems' orders are those that the aligner finds, not those of their own phrases."""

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
        return HeldOut.joined(tests).take(self.order.tolist())

    @functools.cached_property
    def places(self) -> Ragged:
        """For each word of `test`, where its first link is in the reference."""
        parts = [fold.reference_places() for fold in self.folds]
        values = np.concatenate([part.values for part in parts])
        return Ragged.cut(values, np.concatenate([part.lengths for part in parts])).take(self.order)

    @functools.cached_property
    def outcomes(self) -> list[list[Outcome]]:
        """[system][run]"""
        inner = [
            [self._outcome(system, run) for run in range(self.runs)]
            for system in range(len(self.trials[0]))
        ]
        return inner + [[Outcome.read(tested(folder, 0))] * self.runs for folder in self.outside]

    def _outcome(self, system: int, run: int) -> Outcome:
        if self.is_realigned:
            return Outcome.read(self._aligned(system, run))
        parts = [Outcome.read(trials[system].tested(run)) for trials in self.trials]
        return Outcome.joined(parts, self.order)

    def on_equal_terms(self) -> "Pooled":
        """The aligner's links flatter an order. So if one row needs them, all get them."""
        if not (self.outside or any(trial.system.with_hook("propose") for trial in self.trials[0])):
            return self
        fold, seed = self.folds[0], self.folds[0].usual.settings.seed
        terms = self.test.source, fold.words, seed, fold.usual.work.jobs

        def align(outcome: Outcome, draft: Path) -> None:
            """The output is aligned alone, as an outside one is."""
            bare = without_orders(outcome)
            alone = with_all_orders(attrs.evolve(bare, alternatives=[]), *terms)
            linked = with_all_orders(attrs.evolve(alone, alternatives=bare.alternatives), *terms)
            linked.write(draft, self.test.references)

        with progress.task("Aligning the outputs"):
            for system, run in itertools.product(range(len(self.trials[0])), range(self.runs)):
                inputs = {"tested": files.read_json(tested(self.folder_of(system), run) / RECORD)}
                work = functools.partial(align, self.outcomes[system][run])
                run_step(self._aligned(system, run), inputs | {"seed": seed}, work)
        return attrs.evolve(self, is_realigned=True)

    def _aligned(self, system: int, run: int) -> Path:
        return self.folder_of(system) / f"aligned-{run + 1}"

    def home_of(self, system: int) -> Path:
        folders = [*(trial.folder for trial in self.trials[0]), *self.outside]
        return self.folder / "systems" / folders[system].name

    def folder_of(self, system: int) -> Path:
        """Where the system's translations of the whole test set lie."""
        home = self.home_of(system)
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
