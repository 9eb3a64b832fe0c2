"""Reading a comparison's corpus: its splits into train, dev and test, checked before any work."""

from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.split import Split
from reorderkit.experiment.plan import Plan
from reorderkit.experiment.variants import parse_variant
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.progress import log
from reorderkit.settings.system import Settings
from reorderkit.systems.needs import needs_of
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import prepared
from reorderkit_core import Array, ReorderkitError


@attrs.frozen(eq=False)
class Fold:
    """One split of the corpus. Without `--folds` and `--precision`, a comparison has only one."""

    path: str
    """Where it stands in the experiment's folder, such as "folds/2/". It is empty for the top."""
    split: Split
    dev: HeldOut
    test: HeldOut
    words: ParallelText
    """The training text in whole words and in its own order, whatever the settings."""
    base: TrainingData
    """What the command's own flags give."""
    runs: list[list[TrainingData]]
    """For each run, what each system is trained on. The runs differ only in their seeds."""

    @property
    def data(self) -> list[TrainingData]:
        """That of the first run. It is `base`, unless the spec changes how a system is trained."""
        return self.runs[0]

    @staticmethod
    def of(path: str, split: Split, plan: Plan) -> "Fold":
        common = Settings.of(plan.flags).training
        corpus = split.corpus(common)
        dev, test = corpus.held_out["dev"], corpus.held_out["test"]
        base, data = TrainingData.of(corpus, common), list[TrainingData]()
        for variant in (parse_variant(config.spec) for config in plan.trained):
            training, search, _ = Settings.of(plan.flags | variant.changes)
            for part in (dev, test):
                search.check_lengths(part.source, part.name)
            known = (other for other in (base, *data) if other.settings == training)
            data.append(next(known, None) or TrainingData.of(split.corpus(training), training))
            data[-1].text_for(variant.system)  # This refuses a system that cannot get its trees.
        if corpus.subwords:
            corpus = split.corpus(attrs.evolve(common, subwords=0))
        runs = [data]
        for run in range(1, plan.comparison.runs):
            reseeded = {one: one.with_seed(one.settings.seed + run) for one in data}
            runs.append([reseeded[one] for one in data])
        return Fold(path, split, dev, test, corpus.train.without_trees(), base, runs)

    def checksums(self) -> dict[str, object]:
        """Of all the text that the command's own flags give, by which `--add` knows the corpus."""
        held_out = {"dev": self.dev.checksums["text"], "test": self.test.checksums["text"]}
        return self.words.checksums | self.base.checksums | held_out


def folds_of(plan: Plan, splits: Sequence[Split]) -> list[Fold]:
    has_folds = bool(plan.comparison.folds)
    return [Fold.of(f"folds/{n}/" * has_folds, split, plan) for n, split in enumerate(splits, 1)]


def has_usable_trees(plan: Plan, split: Split) -> bool:
    """Trees are of whole words in their own order, so subwords and preordering rule them out."""
    settings = Settings.of(plan.flags).training
    return split.trees is not None and not (settings.subwords or settings.preorder)


def read_splits(plan: Plan, corpus: CorpusSource) -> list[Split]:
    """Trees that no system needs still serve the report, but a fault in them stops nothing."""
    systems = [parse_variant(config.spec).system for config in plan.trained]
    settings, folds = Settings.of(plan.flags).training, plan.comparison.folds

    def read(corpus: CorpusSource) -> list[Split]:
        if folds:
            return corpus.folds(folds, systems, settings)
        return [corpus.split(("dev", "test"), systems, settings)]

    if settings.parser:
        return read(attrs.evolve(corpus, wants_trees=True))
    if any("trees" in needs_of(system) for system in systems) or not corpus.has_trees():
        return read(corpus)
    try:
        splits = read(attrs.evolve(corpus, wants_trees=True))
        for part, trees in splits[0].given.values():
            part.with_trees(trees, settings.encoding)
    except ReorderkitError as error:
        splits = read(corpus)
        log.warning(f"the report does without the corpus' trees. {error}")
    return splits


def aligned(executor: Executor, folds: Sequence[Fold]) -> list[Fold]:
    """The folds with their training texts aligned, and preordered where the settings say so."""
    every = (data for fold in folds for run in ([fold.base], *fold.runs) for data in run)
    distinct = list(dict.fromkeys(every))
    ready = dict(zip(distinct, prepared(executor, distinct), strict=True))
    return [
        attrs.evolve(
            fold, base=ready[fold.base], runs=[[ready[data] for data in run] for run in fold.runs]
        )
        for fold in folds
    ]


def pooled_test(folds: Sequence[Fold]) -> tuple[HeldOut, Array]:
    """The folds' test sets as one, and the rows of their sentences, end to end, in its order.

    Cross-validation restores the corpus' order. Several folds keep only their first reference.
    """
    order = np.arange(sum(len(fold.test.source) for fold in folds))
    if folds[0].path:
        order = np.argsort(np.concatenate([fold.split.rows["test"] for fold in folds]))
    if len(folds) == 1:
        return folds[0].test, order
    return HeldOut.joined([fold.test for fold in folds]).take(order.tolist()), order
