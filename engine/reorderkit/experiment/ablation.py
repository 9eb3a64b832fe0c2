"""Train, tune and test systems that differ only in their reordering, or in a setting."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.experiment.ceiling import ceiling_of
from reorderkit.experiment.collecting import collect_results
from reorderkit.experiment.detokenized import with_detokenized
from reorderkit.experiment.figures import Recommendation
from reorderkit.experiment.fold import Fold, write_held_out
from reorderkit.experiment.folder import claim, require_claimable, system_folder, take_over
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.recommendation import ranked
from reorderkit.experiment.results import Results
from reorderkit.experiment.signature import signature_of, train_command
from reorderkit.experiment.trial import Trial, tested
from reorderkit.experiment.variants import Settings, Variant, parse_variant
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import RECORD, locked, run_step
from reorderkit.runtime.workspace import Resources
from reorderkit.search.compiling import compiling_ahead
from reorderkit_core import Array, ReorderkitError

Report = Callable[[Results, ParallelText, HeldOut, Subwords | None], None]


@attrs.frozen(eq=False)
class Experiment:
    folder: Path
    corpus: CorpusSource
    settings: Settings
    runs: int
    folds: int | None
    resources: Resources
    oracle: bool = True

    def run(self, specs: Sequence[str], report: Report) -> Results:
        """`report` gets what was trained on and the test set, while the folder is still locked."""
        # Every input is read and checked before any work starts.
        for name, value, low in (("runs", self.runs, 1), ("folds", self.folds, 2)):
            if value is not None and value < low:
                raise ReorderkitError(f"--{name} must be at least {low}, not {value}.")
        variants, scratch = list(map(parse_variant, specs)), self.folder / "run"
        require_claimable(self.folder)
        folds, order = self._read_folds(variants)
        with (
            locked(files.draft_beside(scratch, "lock"), self.folder),
            self.resources.workspace(scratch) as work,
            compiling_ahead((variant.system.search for variant in variants), work.jobs),
        ):
            claim(self.folder)
            take_over(self.folder)
            folds = [fold.aligned(work) for fold in folds]
            trainer, by_fold = folds[0].usual, []
            assert trainer.text.links is not None
            statistics = measure(trainer.text.links)
            settings = self._with_distortion_limit(variants, statistics)
            settings = attrs.evolve(
                settings, search=settings.search.for_corpus(trainer.text.source)
            )
            for number, fold in enumerate(folds, 1):
                if self.folds:
                    progress.log.info(f"Fold {number} of {self.folds}.")
                by_fold.append(fold.trials(variants, settings))
                fold.run(by_fold[-1], self.runs, len(folds))
            test = folds[0].test if order is None else self._join(folds, by_fold, order)
            repeats = {"runs": self.runs if self.runs > 1 else None, "folds": self.folds}
            signature = signature_of(self.corpus, specs, settings, repeats, trainer, test)
            results = collect_results(self.folder, specs, by_fold, self.runs, statistics, signature)
            if trainer.preprocessing:
                results = with_detokenized(results, trainer.preprocessing, test)
            ranking, reason = ranked(specs, by_fold)
            best, trees = specs[ranking[0]], by_fold[0][ranking[0]].manifest()["reads_trees"]
            chosen = Recommendation(best, reason, train_command(self.corpus, best, settings), trees)
            results = attrs.evolve(results, recommended=chosen)
            if self.oracle:
                tests = [fold.test for fold in folds]
                ceiling = ceiling_of(results, ranking, by_fold, tests, test, order)
                results = attrs.evolve(results, ceiling=ceiling)
            results.save()
            report(results, trainer.text, test, trainer.subwords)
        return results

    def _read_folds(self, variants: Sequence[Variant]) -> tuple[list[Fold], Array | None]:
        """With several, also what puts their test sentences back into the corpus' order."""
        systems, training = [variant.system for variant in variants], self.settings.training
        if self.folds is None:
            split = self.corpus.split(("dev", "test"), systems, training)
            return [Fold.of(self.folder, split, variants, self.settings)], None
        splits = self.corpus.folds(self.folds, systems, training)
        folds = [
            Fold.of(self.folder / "folds" / str(number), split, variants, self.settings)
            for number, split in enumerate(splits, 1)
        ]
        return folds, np.argsort(np.concatenate([split.rows["test"] for split in splits]))

    def _with_distortion_limit(self, variants: Sequence[Variant], corpus: Statistics) -> Settings:
        if self.settings.search.changes.get("distortion_limit") is not None:
            return self.settings
        limit = corpus.suggested_distortion_limit
        if any(
            v.system.search == "stack" and "distortion_limit" not in v.changes for v in variants
        ):
            progress.log.info(
                f"Using a distortion limit of {limit}, which the jumps in the training text "
                "suggest. --distortion-limit changes it."
            )
        return self.settings.changed({"distortion_limit": limit})

    def _join(self, folds: list[Fold], by_fold: list[list[Trial]], order: Array) -> HeldOut:
        """Write each system's translations of all folds as those of one test set."""
        pairs = [
            p for fold in folds for p in zip(fold.test.source, *fold.test.references, strict=True)
        ]
        source, target = map(list, zip(*(pairs[row] for row in order), strict=True))
        test = HeldOut("test", source, [target])
        write_held_out(self.folder, {"test": test})

        def write(parts: list[Path], is_first: bool, draft: Path) -> None:
            outcome = Outcome.joined(list(map(Outcome.read, parts)), order)
            outcome.write(draft, test.references, scored=is_first)

        for trials in zip(*by_fold, strict=True):
            for run in range(self.runs):
                parts = [trial.tested(run) for trial in trials]
                inputs = {"folds": [files.read_json(part / RECORD) for part in parts]}
                folder = tested(system_folder(self.folder, trials[0].spec), run)
                run_step(folder, inputs, functools.partial(write, parts, run == 0))
        return test
