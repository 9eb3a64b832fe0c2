"""The graph of a comparison's steps, and the documented path that each of them gets."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import attrs

from reorderkit.analysis.constructions import CLASSES
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.trees.parser import TARGET
from reorderkit.evaluation.significance import Luck
from reorderkit.experiment import reference, steps
from reorderkit.experiment.fold import Fold, pooled_test
from reorderkit.experiment.plan import Plan
from reorderkit.experiment.record import Record
from reorderkit.experiment.unlinked import Aligner
from reorderkit.runtime.store import Store
from reorderkit.settings.system import Settings
from reorderkit.systems.learners import learners
from reorderkit.systems.specs import System
from reorderkit.training.costs import counting_seconds, decoding_seconds
from reorderkit.training.steps import word_classes
from reorderkit.tuning.steps import add_tuning
from reorderkit_core import Ragged

_PASSES_OVER_TEST = 3
"""Decoding test with its checks takes about as long as translating it this many times."""


@attrs.frozen(eq=False)
class Graph:
    """Each `add_` method declares steps in the store, and runs none of them."""

    store: Store
    plan: Plan
    systems: list[tuple[System, Settings]]
    """For each row of the plan that is trained here."""
    compiling: Sequence[Path]
    """The steps that tuning waits for, so that it does not compile a search a second time."""
    folds: list[Fold] = attrs.field(factory=list)
    paths: dict[str, Path] = attrs.field(factory=dict)
    """From each documented path in the experiment's folder to its step."""

    def record(self) -> Record:
        tuned = [fold.path for fold in self.folds if not fold.path.startswith("precision")]
        unlinked = [bool(system.with_hook("propose")) for system, _ in self.systems]
        unlinked += [True] * (len(self.plan.systems) - len(unlinked))
        luck: list[Sequence[float]] = list(map(self._luck, range(len(unlinked))))
        return Record(self.plan, dict(self.paths), tuned, unlinked, luck)

    def _luck(self, number: int) -> Luck:
        """The seed changes a system through the aligner, or through a network."""
        if number >= len(self.systems) or self.plan.comparison.runs > 1:
            return Luck()
        plugins = (learner.plugin for learner in learners(self.systems[number][0]))
        has_network = any("torch" in plugin.description.libraries for plugin in plugins)
        if not ((data := self.folds[0].data[number]).prepared_by or has_network):
            return Luck()
        return Luck.of([len(fold.test.source) for fold in self.folds], data.text.size, has_network)

    def add_fold(self, fold: Fold, weights_from: str | None = None, retunes: bool = False) -> None:
        """Train, tune and test every system on the fold.

        With `weights_from`, the path of another fold, the systems take that fold's weights and are
        not tuned on dev. If the fold `retunes`, it passes on weights that have had one more step of
        tuning on its test set.
        """
        self.folds.append(fold)
        self._add_held_out(fold.path, {"dev": fold.dev, "test": fold.test})
        for number, config in enumerate(self.plan.trained):
            for run in range(self.plan.comparison.runs):
                home, earlier = f"systems/{config.folder}", None
                if weights_from is not None:
                    earlier = self.paths[f"{weights_from}{home}/test-{run + 1}"]
                tuned, tested = self._add_run(fold, number, run, earlier, retunes)
                self.paths[f"{fold.path}{home}/tuned-{run + 1}"] = tuned
                self.paths[f"{fold.path}{home}/test-{run + 1}"] = tested

    def _add_run(
        self, fold: Fold, number: int, run: int, weights_from: Path | None, retunes: bool
    ) -> tuple[Path, Path]:
        """Train, tune and test one system. Each run has a seed of its own for all of that."""
        (system, settings), data = self.systems[number], fold.runs[run][number]
        tuning = settings.tuning
        settings = settings._replace(tuning=attrs.evolve(tuning, seed=tuning.seed + run))
        name = self.plan.systems[number].name + f" (run {run + 1})" * (run > 0)
        name += f" in {fold.path[:-1]}" * bool(fold.path)
        rest = f"Tuning {name}", self.compiling, run == 0, weights_from
        tuned = add_tuning(self.store, data, system, settings, fold.dev, *rest)
        checked_folds = 0 if run or weights_from else self.plan.comparison.folds or 1
        aligner = Aligner(fold.test.source, fold.words, data.settings.seed)
        inputs = self._test_of(fold, number), aligner, checked_folds, retunes and tuning.on_forests
        seconds = _PASSES_OVER_TEST * decoding_seconds(system, fold.test)
        label = f"Translating with {name}"
        return tuned, self.store.add(partial(steps.decode, tuned, *inputs), label, seconds)

    def add_pooling(self, outside: Sequence[list[str]]) -> None:
        """Join the folds into one test set, and add what the order scores need.

        `outside` has the translations of each outside system.
        """
        first, (test, order) = self.folds[0], pooled_test(self.folds)
        how, aligner = first.base.preprocessing, Aligner(test.source, first.words, self.plan.seed)
        self._add_held_out("", {"test": test} if first.path else {"dev": first.dev, "test": test})
        source, classes = first.words.source, None
        if not (test.trees or self._target_parser):
            classes = self.store.add(
                partial(word_classes, source, CLASSES, None), "Clustering words"
            )
        links = list(map(self._add_reference_links, self.folds))
        call = partial(
            reference.reference_order, links, order, test, source, classes, self._target_parser
        )
        self.paths["reference-order"] = self.store.add(call, "Finding constructions")
        aligning = 2 * counting_seconds(first.words.words)
        for config, lines in zip(self.plan.systems[len(self.systems) :], outside, strict=True):
            call = partial(steps.outside, lines, aligner, how)
            step = self.store.add(call, f"Aligning {config.name}", aligning)
            self.paths[f"systems/{config.folder}/test-1"] = step
        for config in self.plan.trained:
            for run in range(1, self.plan.comparison.runs + 1):
                home = f"systems/{config.folder}"
                step, *further = (self.paths[f"{f.path}{home}/test-{run}"] for f in self.folds)
                if further:
                    step = self.store.add(
                        partial(steps.pool, [step, *further], order, how), "Pooling"
                    )
                    self.paths[f"{home}/{'' if first.path else 'pooled/'}test-{run}"] = step
                if any(self.record().unlinked):
                    call = partial(steps.realign, step, aligner)
                    step = self.store.add(call, f"Aligning the output of {config.name}", aligning)
                    self.paths[f"{home}/aligned-{run}"] = step

    def add_word_order(self) -> None:
        """The profile needs trees on one side, and links between whole words in their own order."""
        data = self.folds[0].base
        has_trees = self._target_parser or data.text.source.trees is not None
        if has_trees and not (data.subwords or data.preorderer):
            call = partial(reference.profile, data.text, self._target_parser)
            seconds = counting_seconds(data.text.words)
            self.paths["word-order"] = self.store.add(call, "Describing word order", seconds)

    @property
    def _target_parser(self) -> str | None:
        first = self.folds[0]
        return first.base.settings.parser if first.split.parsed_side == TARGET else None

    def add_gold(self, places: Ragged) -> None:
        call = partial(reference.gold_order, places)
        self.paths["gold-order"] = self.store.add(call, "Reading the gold links")

    def add_oracle(self, number: int) -> None:
        """Translate the folds so far with this system, guided by the references' order."""
        config, guided = self.plan.systems[number], []
        home, label = f"systems/{config.folder}", f"Translating with {config.name}, as an oracle"
        for fold in self.folds:
            tuned, test = self.paths[f"{fold.path}{home}/tuned-1"], self._test_of(fold, number)
            call = partial(steps.oracle, tuned, test, self._add_reference_links(fold))
            guided.append(
                self.store.add(call, label, decoding_seconds(self.systems[number][0], test))
            )
        if len(guided) > 1:
            call = partial(steps.pool, guided, pooled_test(self.folds)[1], None)
            guided = [self.store.add(call, "Pooling")]
        self.paths[f"{home}/oracle"] = guided[0]

    def _test_of(self, fold: Fold, number: int) -> HeldOut:
        reads_trees = fold.data[number].reads_trees(self.systems[number][0])
        return fold.test if reads_trees else fold.test.with_trees(None)

    def _add_held_out(self, path: str, parts: dict[str, HeldOut]) -> None:
        call = partial(steps.held_out, parts, self.folds[0].base.preprocessing)
        self.paths[f"{path}held-out"] = self.store.add(call, "Writing dev and test")

    def _add_reference_links(self, fold: Fold) -> Path:
        sides, seconds = fold.test.texts[:2], 2 * counting_seconds(fold.words.words)
        call = partial(reference.reference_links, fold.words, sides[0], sides[1], self.plan.seed)
        return self.store.add(call, "Aligning the references", seconds)
