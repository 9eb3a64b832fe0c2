"""The steps of training. Each function's arguments are its inputs, and it writes to `job.folder`.

A `Path` among the arguments is the folder of an earlier step. `graph.py` connects the steps.
"""

from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.overlap import fingerprints
from reorderkit.corpus.parallel_text import ParallelText, lines_of
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.model.arrays import TABLES, TRAINED_ON, load_array, load_value, save_value
from reorderkit.model.estimators import load_fitted, save_fitted
from reorderkit.model.folder import save_model
from reorderkit.model.model import Model, Tables
from reorderkit.model.packed import PackedTable
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.runtime import files, progress
from reorderkit.runtime.store import Job
from reorderkit.settings.search import SearchSettings
from reorderkit.settings.training import PhraseLimits
from reorderkit.systems.learners import learners
from reorderkit.systems.needs import WordClasses
from reorderkit.systems.specs import System
from reorderkit.training.alignment import aligner
from reorderkit.training.alignment.copies import with_copies_linked
from reorderkit.training.language_models import estimate, estimate_classes
from reorderkit.training.phrases.occurrences import Aligned
from reorderkit.training.phrases.scoring import build_table
from reorderkit.training.phrases.smoothing import good_turing
from reorderkit.training.reordering.fitting import fit_models
from reorderkit.training.reordering.preordering import in_order
from reorderkit.training.word_classes import cluster
from reorderkit_core import Array, Fitted, Ragged, RuleLimits, Text, Vocabulary
from reorderkit_core.numeric.lm.automaton import NO_CLASSES, Automaton
from reorderkit_core.numeric.lm.conversion import build_automaton
from reorderkit_core.numeric.lm.ngrams import Ngrams

MODEL = "model"
"""The model's folder within the folder of a step that trains or tunes it."""
_DESCRIBED = "models.json"


class LanguageModelInputs(NamedTuple):
    vocabulary: Vocabulary
    """The words of the training text's target side, and then the new words of the inputs below."""
    order: int
    given: list[list[Ngrams]]
    """Models from ARPA files. They take the place of the model of the training text."""
    further_texts: list[Ragged]
    """Each gives one more model."""


class TableSteps(NamedTuple):
    phrases: Path
    language_model: Path
    smoothing: Path | None

    def load(self) -> Tables:
        """The tables without their smoothing, which is linked into a model's folder."""
        return Tables(
            load_value(self.phrases, f"{TABLES}.source_vocabulary", Vocabulary),
            load_value(self.language_model, f"{TABLES}.target_vocabulary", Vocabulary),
            load_value(self.phrases, f"{TABLES}.table", PackedTable),
            load_value(self.language_model, f"{TABLES}.lm", Automaton),
        )


class ReorderingSteps(NamedTuple):
    system: System
    fits: list[tuple[Path, System] | None]
    """For each learner of the system that has examples: its step, and the system given to that."""
    classes: list[Path]
    """The word classes of the source and of the target, if the system needs them."""
    reads_trees: bool
    preorderer: "ReorderingSteps | None"

    def load(self) -> PluginReordering:
        models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in self.system.plugins}
        for learner, fit in zip(learners(self.system), self.fits, strict=True):
            if fit:
                fitted = load_fitted(*fit, files.read_json(fit[0] / _DESCRIBED))
                by_kind = fitted[learner.plugin.name].items()
                models[learner.user.name] |= {learner.key(kind): one for kind, one in by_kind}
        classes = WordClasses(*map(load_classes, self.classes)) if self.classes else None
        preorderer = self.preorderer.load() if self.preorderer else None
        return PluginReordering(self.system, models, classes, self.reads_trees, preorderer)


def align(text: ParallelText, given: Ragged | None, seed: int, job: Job) -> None:
    """The `given` links of the first pairs take the place of those that are found."""
    links = aligner.align(text.source, text.target, seed, job.work.jobs)
    links = with_copies_linked(links, text.source, text.target)
    if given is not None:
        links = Ragged.join([given, links.take(np.arange(given.size, links.size))])
    save_value(job.folder, "links", links)


def preorder(text: ParallelText, preorderer: ReorderingSteps, job: Job) -> None:
    """Write the source's words in the target's order, and the links that go with them."""
    reordered = in_order(text, preorderer.load())
    save_value(job.folder, "words", reordered.source.words)
    save_value(job.folder, "links", reordered.links)


def word_classes(text: Text, count: int, given: Array | None, job: Job) -> None:
    with progress.task(job.label):
        save_value(job.folder, "classes", cluster(text, count) if given is None else given)


def load_classes(step: Path) -> Array:
    return load_array(step / "classes.npy")


def with_classes(text: ParallelText, classes: list[Path]) -> ParallelText:
    """The text with the word classes of these two steps, or as it is if there are none."""
    if not classes:
        return text
    source, target = WordClasses(*map(load_classes, classes)).added_to(text.source, text.target)
    return attrs.evolve(text, source=source, target=target)


def phrase_table(text: ParallelText, limits: PhraseLimits | RuleLimits, job: Job) -> None:
    assert text.links is not None
    corpus = Aligned((text.source.words, text.target.words), text.links)
    table = build_table(corpus, limits, job.work)
    save_value(job.folder, f"{TABLES}.table", table)
    save_value(job.folder, f"{TABLES}.source_vocabulary", text.source.vocabulary)
    job.work.discard(*table)


def smoothing(phrases: Path, job: Job) -> None:
    discounts = good_turing(load_value(phrases, f"{TABLES}.table", PackedTable))
    save_value(job.folder, f"{TABLES}.table.discounts", discounts)


def language_model(
    text: Text, inputs: LanguageModelInputs, class_order: int, classes: Path | None, job: Job
) -> None:
    """Write all language models as one automaton. With `classes`, one is of word classes."""
    with progress.task(job.label):
        models = inputs.given or [estimate(text.words, inputs.order, job.work)]
        models = models + [estimate(more, inputs.order, job.work) for more in inputs.further_texts]
        numbers = NO_CLASSES
        if classes:
            known = load_classes(classes)
            of_classes, numbers = estimate_classes(text.words, known, class_order, job.work)
            models.append(of_classes)
        *arrays, _ = build_automaton(models)
    save_value(job.folder, f"{TABLES}.lm", Automaton._make([*arrays, numbers]))
    save_value(job.folder, f"{TABLES}.target_vocabulary", inputs.vocabulary)
    save_value(job.folder, TRAINED_ON, np.unique(fingerprints(lines_of(text))))


def fit_plugin(
    system: System,
    text: ParallelText,
    classes: list[Path],
    limits: PhraseLimits,
    seed: int,
    job: Job,
) -> None:
    """Fit the system's first plugin. Its other plugins only add templates."""
    plugin, text = system.plugins[0], with_classes(text, classes)
    job.checkpoints.mkdir(exist_ok=True)
    models: dict[str, dict[str, Fitted]] = {other.name: {} for other in system.plugins}
    models[plugin.name] = fit_models(system, plugin, text, limits, job.work, seed, job.checkpoints)
    files.write_json(job.folder / _DESCRIBED, save_fitted(job.folder, models))


def assemble(
    reordering: ReorderingSteps,
    tables: TableSteps,
    related_forms: int,
    search: SearchSettings,
    preprocessing: Preprocessing | None,
    subwords: Subwords | None,
    provenance: dict[str, Any],
    job: Job,
) -> None:
    """Write a whole model with its starting weights. Its arrays are links to the other steps'."""
    loaded = attrs.evolve(tables.load(), related_forms=related_forms)
    model = Model.untuned(loaded, reordering.load(), search, provenance)
    model = attrs.evolve(model, preprocessing=preprocessing, subwords=subwords)
    save_model(model, job.folder / MODEL, tables_from=list(filter(None, tables)))
    for part in filter(None, [reordering, reordering.preorderer]):
        fits = [folder for folder, _ in filter(None, part.fits)]
        files.link_duplicates(job.folder / MODEL, fits + part.classes)
