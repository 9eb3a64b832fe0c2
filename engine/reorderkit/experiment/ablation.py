"""Train, tune and test systems that differ only in their reordering, or in a setting."""

from collections.abc import Callable, Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.corpus.folds import further_tests
from reorderkit.corpus.loading import CorpusSource, Split
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.experiment.ceiling import ceiling_of
from reorderkit.experiment.collecting import collect_results
from reorderkit.experiment.detokenized import with_detokenized
from reorderkit.experiment.figures import Recommendation
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.folder import claim, require_claimable, take_over
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.precision import until_precise
from reorderkit.experiment.recommendation import ranked
from reorderkit.experiment.results import Results
from reorderkit.experiment.signature import ablate_command, signature_of, train_command
from reorderkit.experiment.variants import Settings, Variant, parse_variant
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import locked
from reorderkit.runtime.workspace import Resources
from reorderkit.search.compiling import compiling_ahead
from reorderkit.systems.needs import needs_of
from reorderkit.systems.specs import System
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import Array, ReorderkitError

Report = Callable[[Results, Pooled], None]


@attrs.frozen(eq=False)
class Experiment:
    folder: Path
    corpus: CorpusSource
    settings: Settings
    runs: int
    folds: int | None
    resources: Resources
    oracle: bool = True
    precision: float | None = None
    metric: str = "bleu"

    def __attrs_post_init__(self) -> None:
        for name, value, low in (("runs", self.runs, 1), ("folds", self.folds, 2)):
            if value is not None and value < low:
                raise ReorderkitError(f"--{name} must be at least {low}, not {value}.")
        if self.precision is not None and not 0 < self.precision <= 100:
            raise ReorderkitError(
                f"--precision must be above 0, such as 0.25, not {self.precision}."
            )
        if self.metric not in defaults.METRICS:
            remedy = suggestion(self.metric, defaults.METRICS)
            raise ReorderkitError(f"there is no metric '{self.metric}'. {remedy}")

    def run(self, specs: Sequence[str], report: Report) -> Results:
        """`report` is called while the folder is still locked."""
        # Every input is read and checked before any work starts.
        variants, scratch = list(map(parse_variant, specs)), self.folder / "run"
        require_claimable(self.folder)
        splits = self._read_splits([variant.system for variant in variants])
        places = [self.folder / "folds" / str(n) for n in range(1, (self.folds or 0) + 1)]
        folds = [
            Fold.of(place, split, variants, self.settings)
            for place, split in zip(places or [self.folder], splits, strict=True)
        ]
        with (
            locked(files.draft_beside(scratch, "lock"), self.folder),
            self.resources.workspace(scratch) as work,
            compiling_ahead((variant.system.search for variant in variants), work.jobs),
        ):
            claim(self.folder)
            take_over(self.folder)
            folds = [fold.aligned(work) for fold in folds]
            text = folds[0].usual.text
            assert text.links is not None
            statistics = measure(text.links)
            settings = self._with_distortion_limit(variants, statistics)
            settings = attrs.evolve(settings, search=settings.search.for_corpus(text.source))
            pooled = self._run_folds(folds, splits, variants, settings)
            pooled, warnings = self._made_precise(pooled, splits[0], variants, settings)
            pooled.write()
            results = self._results(specs, pooled, statistics, settings)
            results = attrs.evolve(results, warnings=warnings + results.warnings)
            results.save()
            report(results, pooled)
        return results

    def _read_splits(self, systems: Sequence[System]) -> list[Split]:
        """Trees that no system needs still serve the report, but a fault in them stops nothing."""

        def read(corpus: CorpusSource) -> list[Split]:
            if self.folds:
                return corpus.folds(self.folds, systems, self.settings.training)
            return [corpus.split(("dev", "test"), systems, self.settings.training)]

        if any("trees" in needs_of(system) for system in systems) or not self.corpus.has_trees():
            return read(self.corpus)
        try:
            splits = read(attrs.evolve(self.corpus, wants_trees=True))
            for part, trees in splits[0].given.values():
                part.with_trees(trees, self.settings.training.encoding)
        except ReorderkitError as error:
            splits = read(self.corpus)
            progress.log.warning(f"the report does without the corpus' trees. {error}")
        return splits

    def _run_folds(
        self,
        folds: list[Fold],
        splits: list[Split],
        variants: Sequence[Variant],
        settings: Settings,
    ) -> Pooled:
        trials = []
        for number, fold in enumerate(folds, 1):
            if self.folds:
                progress.log.info(f"Fold {number} of {self.folds}.")
            trials.append(fold.trials(variants, settings))
            fold.run(trials[-1], self.runs, len(folds))
        order = np.arange(len(folds[0].test.source))
        if self.folds:  # That of the corpus.
            order = np.argsort(np.concatenate([split.rows["test"] for split in splits]))
        return Pooled(self.folder, folds, trials, self.runs, order)

    def _made_precise(
        self, pooled: Pooled, split: Split, variants: Sequence[Variant], settings: Settings
    ) -> tuple[Pooled, list[str]]:
        if self.precision is None:
            return pooled, []

        def with_part(so_far: Pooled, number: int, rows: dict[str, Array]) -> Pooled:
            part, place = (
                attrs.evolve(split, rows=split.rows | rows),
                self.folder / "precision" / str(number),
            )
            fold = Fold.of(place, part, variants, settings).aligned(so_far.folds[0].usual.work)
            # The first part takes the weights from dev, and improves them for the others.
            lenders = {trial.spec: trial.folder for trial in so_far.trials[min(1, number - 1)]}
            borrowers = {
                trial.spec: attrs.evolve(
                    trial, lender=lenders[trial.spec], tunes_on_test=number == 1
                )
                for trial in fold.trials(variants, settings)
            }
            trials = [borrowers[trial.spec] for trial in so_far.trials[0]]
            fold.run(trials, self.runs, 0)
            return so_far.with_fold(fold, trials)

        train = split.rows.get("train", np.arange(len(split.pairs.source)))
        longest = min(settings.training.max_length, settings.search.common.max_words)
        parts = (
            [] if self.folds else further_tests(split.pairs, train, settings.training.seed, longest)
        )
        return until_precise(pooled, parts, with_part, self.precision, self.metric)

    def _results(
        self, specs: Sequence[str], pooled: Pooled, corpus: Statistics, settings: Settings
    ) -> Results:
        trainer = pooled.folds[0].usual
        flags: dict[str, object] = {
            "runs": self.runs if self.runs > 1 else None,
            "folds": self.folds,
            "precision": self.precision,
            "metric": None if self.metric == "bleu" else self.metric,
        }
        signature = signature_of(self.corpus, specs, settings, flags, trainer, pooled.test)
        results = collect_results(specs, pooled, corpus, signature, self.metric)
        if trainer.preprocessing:
            results = with_detokenized(results, trainer.preprocessing, pooled.test)
        ranking, reason = ranked(specs, pooled, self.metric)
        best, trees = specs[ranking[0]], pooled.trials[0][ranking[0]].manifest()["reads_trees"]
        chosen = Recommendation(best, reason, train_command(self.corpus, best, settings), trees)
        ceiling = ceiling_of(results, ranking, pooled) if self.oracle else None
        command = None
        if results.undecided() and not self.folds and self.precision is None:
            precision = _precision_for(results)
            command = ablate_command(
                self.corpus, specs, settings, flags | {"precision": precision}, self.folder
            )
        return attrs.evolve(results, recommended=chosen, ceiling=ceiling, deciding_command=command)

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


def _precision_for(results: Results) -> float:
    """The usual one, unless the undecided gains are already known nearly as well."""
    widest = max(comparison.margin(results.metric) for comparison in results.undecided())
    return min(defaults.PRECISION, float(f"{widest / 2:.1g}"))
