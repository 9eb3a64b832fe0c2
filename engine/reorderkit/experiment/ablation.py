"""Train, tune and test systems that differ only in their reordering, or in a setting."""

import re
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
from reorderkit.experiment.duration import say_the_plan
from reorderkit.experiment.earlier import (
    added_to,
    keeping,
    require_same_terms,
    results_in,
    reuse_renamed,
)
from reorderkit.experiment.figures import Recommendation
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.folder import claim, is_of_this_engine, require_claimable
from reorderkit.experiment.naming import parts_of
from reorderkit.experiment.outside import Outside
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.precision import until_precise
from reorderkit.experiment.recommendation import next_step, ranked
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row, with_names
from reorderkit.experiment.signature import Signature, ablate_command, signature_of, train_command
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
    adds: bool = False
    """It keeps the rows of the finished run in its folder."""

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

    def run(self, asked: Sequence[Row | str], report: Report) -> Results:
        """`report` is called while the folder is still locked."""
        # Every input is read and checked before any work starts.
        require_claimable(self.folder)
        earlier = Results.load(self.folder) if self.adds else results_in(self.folder)
        rows, variants = self._rows(asked, earlier if self.adds else None)
        common = self.settings
        if earlier and self.adds and common.search.changes.get("distortion_limit") is None:
            limit = earlier.signature.flags()["distortion-limit"][0]
            common = common.changed({"distortion_limit": int(limit)})
        splits = self._read_splits([variant.system for variant in variants])
        places = [self.folder / "folds" / str(n) for n in range(1, (self.folds or 0) + 1)]
        folds = [
            Fold.of(place, split, variants, self.settings)
            for place, split in zip(places or [self.folder], splits, strict=True)
        ]
        order = np.arange(len(folds[0].test.source))
        if self.folds:  # That of the corpus.
            order = np.argsort(np.concatenate([split.rows["test"] for split in splits]))
        pooled, scratch = Pooled(self.folder, folds, [], self.runs, order), self.folder / "run"
        outside = [
            Outside.read(row, self.folder, pooled.test, self.settings.training.encoding)
            for row in rows[len(variants) :]
        ]
        if earlier and self.adds:
            require_same_terms(earlier.signature, self._signature(rows, pooled, common))
        with (
            locked(files.draft_beside(scratch, "lock"), self.folder),
            self.resources.workspace(scratch) as work,
            compiling_ahead((variant.system.search for variant in variants), work.jobs),
        ):
            claim(self.folder)
            done = {row.system for row in earlier or () if is_of_this_engine(self.folder)}
            to_do = [v for v, row in zip(variants, rows, strict=False) if row.spec not in done]
            say_the_plan(folds, to_do, self.settings, work.jobs)
            with keeping(self.folder, earlier, rows):
                pooled = attrs.evolve(pooled, folds=[fold.aligned(work) for fold in folds])
                text = pooled.folds[0].usual.text
                assert text.links is not None
                statistics = measure(text.links)
                uses_limit = any(
                    v.system.search == "stack" and "distortion_limit" not in v.changes
                    for v in variants
                )
                search = common.search.with_limit_for(text.links, says=uses_limit)
                settings = attrs.evolve(common, search=search.for_corpus(text.source))
                rows = [_with_true_size(row, pooled.folds[0]) for row in rows]
                trials = [fold.trials(variants, settings) for fold in pooled.folds]
                if earlier:
                    reuse_renamed(earlier, trials[0], [row.spec for row in rows[: len(variants)]])
                pooled = self._run_folds(attrs.evolve(pooled, trials=trials), outside)
                pooled, warnings = self._made_precise(pooled, splits[0], variants, settings)
                pooled.write()
                pooled = pooled.on_equal_terms()
                results = self._results(rows, pooled, statistics, settings)
                results = attrs.evolve(results, warnings=warnings + results.warnings)
                results.save()
                report(results, pooled)
        return results

    def _rows(
        self, asked: Sequence[Row | str], earlier: Results | None
    ) -> tuple[list[Row], list[Variant]]:
        """Outside rows come last, and have no variant."""
        rows = [row if isinstance(row, Row) else Row.of(row) for row in asked]
        rows = sorted(added_to(earlier, rows) if earlier else rows, key=lambda r: bool(r.output))
        if self.precision is not None and rows[-1].output:
            raise ReorderkitError(
                f"--precision tests on parts of train, which {rows[-1].name} has not translated. "
                "Give one of --precision and --output."
            )
        variants = [parse_variant(row.spec) for row in rows if not row.output]
        rows = with_names(rows, [variant.system.search for variant in variants])
        return rows, [
            attrs.evolve(variant, name=row.name, folder=row.folder)
            for variant, row in zip(variants, rows, strict=False)
        ]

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

    def _run_folds(self, pooled: Pooled, outside: Sequence[Outside]) -> Pooled:
        for number, (fold, trials) in enumerate(zip(pooled.folds, pooled.trials, strict=True), 1):
            if self.folds:
                progress.log.info(f"Fold {number} of {self.folds}.")
            fold.run(trials, self.runs, len(pooled.folds))
        for system in outside:
            system.write(pooled.folds[0], pooled.test)
        return attrs.evolve(pooled, outside=[system.folder for system in outside])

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

    @property
    def _flags(self) -> dict[str, object]:
        return {
            "runs": self.runs if self.runs > 1 else None,
            "folds": self.folds,
            "precision": self.precision,
            "metric": None if self.metric == "bleu" else self.metric,
        }

    def _signature(self, rows: Sequence[Row], pooled: Pooled, settings: Settings) -> Signature:
        fold = pooled.folds[0]
        trainers, systems = (
            [fold.usual, *fold.others],
            [t.system for trials in pooled.trials[:1] for t in trials],
        )
        return signature_of(
            self.corpus, rows, settings, self._flags, trainers, systems, pooled.test
        )

    def _results(
        self, rows: Sequence[Row], pooled: Pooled, corpus: Statistics, settings: Settings
    ) -> Results:
        fold, signature = pooled.folds[0], self._signature(rows, pooled, settings)
        results = collect_results(rows, pooled, corpus, signature, self.metric)
        ranking, reason = ranked([row.name for row in rows], pooled, self.metric)
        best, trial = rows[ranking[0]].spec, pooled.trials[0][ranking[0]]
        command, trees = train_command(self.corpus, best, settings), trial.manifest()["reads_trees"]
        deciding = None
        if results.undecided() and not (self.folds or self.precision or pooled.outside):
            flags = self._flags | {"precision": _precision_for(results)}
            deciding = ablate_command(self.corpus, rows, settings, flags, self.folder)
        return attrs.evolve(
            results,
            recommended=Recommendation(best, reason, command, trees, next_step(trial, fold)),
            ceiling=ceiling_of(results, ranking, pooled) if self.oracle else None,
            deciding_command=deciding,
            corpus_name=" ".join(Path(str(path)).resolve().name for path in self.corpus.paths),
        )


def _with_true_size(row: Row, fold: Fold) -> Row:
    """A name that gives a sample's size gives the true one, if the corpus has fewer pairs."""
    asked = parts_of(row.spec).get("@train-size") or ""
    if not asked.isdecimal() or int(asked) <= fold.words.size:
        return row
    sizes = (t.text.size for t in (fold.usual, *fold.others) if t.settings.train_size == int(asked))
    return attrs.evolve(row, name=re.sub(rf"\b{asked}\b", str(next(sizes)), row.name))


def _precision_for(results: Results) -> float:
    """The usual one, unless the undecided gains are already known nearly as well."""
    widest = max(comparison.margin(results.metric) for comparison in results.undecided())
    return min(defaults.PRECISION, float(f"{widest / 2:.1g}"))
