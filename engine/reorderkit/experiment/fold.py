"""One split into train, dev and test, and all systems on it. Without --folds there is one."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import first_links
from reorderkit.corpus.loading import Split
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.experiment.folder import system_folder
from reorderkit.experiment.trial import Bench, Trial
from reorderkit.experiment.variants import Settings, Variant
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.settings import TrainingSettings
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import run_step
from reorderkit.runtime.workspace import Workspace
from reorderkit.systems.needs import needs_of, require_trees
from reorderkit.training.ahead import fitting_ahead
from reorderkit.training.alignment.held_out import align_held_out
from reorderkit.training.trainer import Trainer
from reorderkit_core import Ragged, ReorderkitError


@attrs.frozen(eq=False)
class Fold:
    folder: Path
    dev: HeldOut
    test: HeldOut
    usual: Trainer
    others: list[Trainer]
    """One for each further way to train that a spec asks for."""
    words: ParallelText
    """The training text in whole words and in its own order, whatever the settings."""

    @staticmethod
    def of(folder: Path, split: Split, variants: Sequence[Variant], common: Settings) -> "Fold":
        """Read and check every input."""
        corpus, each = split.corpus(common.training), [common.changed(v.changes) for v in variants]
        dev, test = corpus.held_out["dev"], corpus.held_out["test"]
        for changed, part in itertools.product(each, (dev, test)):
            changed.search.common.check_lengths(part.source, part.name)
        for variant in (
            v for v, settings in zip(variants, each, strict=True) if settings.training.subwords
        ):
            require_trees(variant.system, False, "They are of whole words, so leave out subwords.")
        for variant in (
            v for v, settings in zip(variants, each, strict=True) if settings.training.preorder
        ):
            require_trees(
                variant.system, False, "They are of the text's own order, so leave out preorder."
            )
        trainers = [Trainer.of(corpus, common.training)]
        for settings in (settings.training for settings in each):
            if all(settings != trainer.settings for trainer in trainers):
                is_alike = _text_settings(settings) == _text_settings(common.training)
                trainers.append(
                    Trainer.of(corpus if is_alike else split.corpus(settings), settings)
                )
        if corpus.subwords:
            corpus = split.corpus(attrs.evolve(common.training, subwords=0))
        return Fold(folder, dev, test, trainers[0], trainers[1:], corpus.train)

    def aligned(self, work: Workspace) -> "Fold":
        write_held_out(self.folder, {"dev": self.dev, "test": self.test})
        usual = self.usual.aligned(work, self._shared)
        others = [
            attrs.evolve(trainer, usual=usual).aligned(work, self._shared)
            for trainer in self.others
        ]
        return attrs.evolve(self, usual=usual, others=others)

    def trials(self, variants: Sequence[Variant], common: Settings) -> list[Trial]:
        """With their tables made. A system that is named twice is one trial."""
        trainers, lean = [self.usual, *self.others], [self.usual.for_reordering()]
        lean += [attrs.evolve(trainer.for_reordering(), usual=lean[0]) for trainer in self.others]
        trials: dict[str, Trial] = {}
        for variant in variants:
            spec, system = variant.spec(common), variant.system
            settings = common.changed(variant.changes)
            number = [trainer.settings for trainer in trainers].index(settings.training)
            tables = trainers[number].stored_tables(system, self._shared).resolve()
            folder = system_folder(self.folder, variant.folder or spec).resolve()
            rest = tables, settings.search.of(system), settings.tuning, variant.name or spec
            trials.setdefault(spec, Trial(spec, folder, system, lean[number], *rest))
        if len({str(trial.folder).casefold() for trial in trials.values()}) < len(trials):
            raise ReorderkitError("two rows would share a folder. Give one of them another name.")
        return [trials[variant.spec(common)] for variant in variants]

    def run(self, trials: Sequence[Trial], runs: int, folds: int) -> None:
        """With enough systems, each goes whole to a cluster's worker."""
        bench, work = Bench(self.dev, self.test, self.words, runs, folds), self.usual.work
        distinct = list(dict.fromkeys(trials))
        if work.cluster is None or len(distinct) < work.cluster.threads:
            waiting = [(t.trainer, t.system) for t in distinct if not t.trained.exists()]
            # Tuning's threads wait for each other in Python, so a free helper starts on the last.
            with fitting_ahead(waiting, work, functools.partial(bench.run, distinct[-1])):
                for trial in distinct[:-1]:
                    bench.run(trial)
            bench.run(distinct[-1])
            return
        for trial in distinct:
            if "classes" in needs_of(trial.system):
                trial.trainer.classes  # noqa: B018 (made once, here)
        run = functools.partial(_run_trial, bench, distinct)
        with progress.task("Running systems on the cluster", len(distinct)) as advance:
            for _ in work.map(run, range(len(distinct))):
                advance()

    def reference_links(self) -> Ragged:
        """Between the test set and its first reference."""
        test, seed, folder = self.test, self.usual.settings.seed, self._shared / "reference"
        texts = {name: self.words.checksums.get(name) for name in ("source", "target", "rows")}
        inputs = {"train": [texts, self.words.size], "test": test.checksums["text"], "seed": seed}

        def align(draft: Path) -> None:
            sides, jobs = (test.source, test.references[0]), self.usual.work.jobs
            save_value(draft, "links", align_held_out(self.words, *sides, seed, jobs))

        run_step(folder, inputs, align)
        return load_value(folder, "links", Ragged)

    def reference_places(self) -> Ragged:
        """For each word of test, where its first link is in the reference."""
        lengths = np.array([len(tokens(line)) for line in self.test.source])
        return first_links(self.reference_links(), lengths)

    @property
    def _shared(self) -> Path:
        return self.folder / "shared"


def write_held_out(folder: Path, parts: dict[str, HeldOut]) -> None:
    """As they were tuned and scored on: split off and tokenised."""
    with files.replacing(folder / "held-out") as draft:
        for name, part in parts.items():
            files.write_lines(draft / f"{name}.source", part.source)
            forms = {name: part} | ({f"{name}.detokenized": part.raw} if part.raw else {})
            for stem, form in forms.items():
                for n, lines in enumerate(form.references):
                    files.write_lines(draft / f"{stem}.target{f'.{n}' if n else ''}", lines)


def _text_settings(settings: TrainingSettings) -> tuple[object, ...]:
    """What the numbered text depends on. A language model's words join its vocabulary."""
    sample = settings.train_size and (settings.train_size, settings.seed)
    return settings.max_length, settings.lm, settings.lm_text, settings.subwords, sample


def _run_trial(bench: Bench, trials: list[Trial], number: int) -> None:
    bench.run(trials[number])
