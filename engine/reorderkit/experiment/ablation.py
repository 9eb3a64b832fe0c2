"""Train, tune and test systems that differ only in their reordering."""

import functools
from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit import files, progress
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.experiment.folder import claim, require_claimable, system_folder
from reorderkit.experiment.results import Results, collect_results
from reorderkit.experiment.signature import signature_of
from reorderkit.experiment.trial import Bench, Trial
from reorderkit.model.settings import SearchChanges, TrainingSettings
from reorderkit.model.training import Trainer
from reorderkit.reordering.needs import needs_of, rules_of
from reorderkit.report.comparison import write_report
from reorderkit.tuning.rounds import TuningSettings
from reorderkit.work.steps import locked
from reorderkit.work.workspace import Resources
from reorderkit_core import ReorderkitError
from reorderkit_core.systems import System, parse_system


@attrs.frozen(eq=False)
class Ablation:
    folder: Path
    corpus: CorpusSource
    training: TrainingSettings
    search: SearchChanges
    tuning: TuningSettings
    runs: int
    resources: Resources

    def run(self, specs: Sequence[str]) -> Results:
        # Every input is read and checked before any work starts.
        if self.runs < 1:
            raise ReorderkitError(f"--runs must be at least 1, not {self.runs}.")
        systems = [parse_system(spec) for spec in specs]
        list(map(rules_of, systems))
        require_claimable(self.folder)
        corpus = self.corpus.load(("dev", "test"), systems, self.training)
        dev, test = corpus.held_out["dev"], corpus.held_out["test"]
        for part in (dev, test):
            self.search.common.check_lengths(part.source, part.name)
        trainer, own = Trainer.of(corpus, self.training), self.folder / "run"
        with (
            locked(files.draft_beside(own, "lock"), self.folder),
            self.resources.workspace(own) as work,
        ):
            claim(self.folder)
            self._write_held_out(corpus.held_out)
            trainer = trainer.aligned(work, self.folder / "shared")
            assert trainer.text.links is not None
            statistics = measure(trainer.text.links)
            search = self._with_distortion_limit(systems, statistics)
            trials = [self._trial(system, trainer, search) for system in systems]
            self._run_trials(
                Bench(trainer.for_reordering(), dev, test, self.tuning, self.runs), trials
            )
            signature = signature_of(
                self.corpus, specs, self.training, search, self.tuning, self.runs, trainer, test
            )
            results = collect_results(self.folder, specs, trials, self.runs, statistics, signature)
            results.save()
            write_report(results, trainer.text, test)
        return results

    def _write_held_out(self, parts: dict[str, HeldOut]) -> None:
        """As they were tuned and scored on: split off and tokenised."""
        with files.replacing(self.folder / "held-out") as draft:
            for name, part in parts.items():
                files.write_lines(draft / f"{name}.source", part.source)
                for number, lines in enumerate(part.references):
                    files.write_lines(
                        draft / f"{name}.target{f'.{number}' if number else ''}", lines
                    )

    def _with_distortion_limit(
        self, systems: list[System], statistics: Statistics
    ) -> SearchChanges:
        if self.search.changes.get("distortion_limit") is not None:
            return self.search
        limit = statistics.suggested_distortion_limit
        if any(system.search == "stack" for system in systems):
            progress.log.info(
                f"Using a distortion limit of {limit}, which the jumps in the training text "
                "suggest. --distortion-limit changes it."
            )
        return SearchChanges(self.search.changes | {"distortion_limit": limit})

    def _trial(self, system: System, trainer: Trainer, search: SearchChanges) -> Trial:
        tables = trainer.stored_tables(system, self.folder / "shared")
        folder = system_folder(self.folder, system)
        return Trial(folder.resolve(), system, tables.resolve(), search.of(system))

    def _run_trials(self, bench: Bench, trials: list[Trial]) -> None:
        """With enough of them, each goes whole to a cluster's worker. Otherwise their parts do."""
        distinct = list({trial.folder: trial for trial in trials}.values())
        work = bench.trainer.work
        if work.cluster is None or len(distinct) < work.cluster.threads:
            for trial in distinct:
                bench.run(trial)
            return
        if any("classes" in needs_of(trial.system) for trial in distinct):
            bench.trainer.classes  # noqa: B018 (made once, here)
        with progress.task("Running systems on the cluster", len(distinct)) as advance:
            for _ in work.map(functools.partial(_run_trial, bench, distinct), range(len(distinct))):
                advance()


def _run_trial(bench: Bench, trials: list[Trial], number: int) -> None:
    bench.run(trials[number])
