"""Connecting the steps of training. Each `add_` function declares steps, and runs none of them.

A step is given only what its result depends on, so systems share a step whenever that is equal.
"""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import attrs

from reorderkit.corpus.lines import checksum
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.statistics import measure
from reorderkit.model.arrays import load_value
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.progress import log
from reorderkit.runtime.store import Store
from reorderkit.settings.search import SearchSettings
from reorderkit.systems.checks import blaming
from reorderkit.systems.learners import learners, system_that_trains
from reorderkit.systems.needs import needs_of, rules_of
from reorderkit.systems.specs import System, preordering_system
from reorderkit.training import steps
from reorderkit.training.costs import counting_seconds, network_seconds
from reorderkit.training.data import TrainingData
from reorderkit.training.steps import ReorderingSteps, TableSteps
from reorderkit_core import Ragged


def prepared(executor: Executor, corpora: Sequence[TrainingData]) -> list[TrainingData]:
    """Align each corpus that has no links, and preorder those whose settings ask for it.

    These steps run at once, because the default distortion limit depends on their result.
    """
    store = executor.store
    alignments = [_add_alignment(store, data) for data in corpora]
    executor.run(*filter(None, alignments))
    corpora = list(map(_aligned, corpora, alignments))
    preorderings = [_add_preordering(store, data) for data in corpora]
    executor.run(*(step for step, _ in filter(None, preorderings)))
    return [
        _preordered(data, *found) if found else data
        for data, found in zip(corpora, preorderings, strict=True)
    ]


def _add_alignment(store: Store, data: TrainingData) -> Path | None:
    if data.text.links is not None:
        return None
    call = partial(steps.align, data.text.without_trees(), data.given_links, data.settings.seed)
    return store.add(call, "Aligning", 2 * counting_seconds(data.text.words))


def _aligned(data: TrainingData, step: Path | None) -> TrainingData:
    if step is None:
        return data
    text = attrs.evolve(data.text, links=load_value(step, "links", Ragged))
    return attrs.evolve(data, text=text, prepared_by=(step,))


def _add_preordering(store: Store, data: TrainingData) -> tuple[Path, ReorderingSteps] | None:
    if not data.settings.preorder:
        return None
    data = data.with_text(data.text.without_trees())
    preorderer = add_reordering(store, data, preordering_system(data.settings.preorder))
    return store.add(partial(steps.preorder, data.text, preorderer), "Preordering"), preorderer


def _preordered(data: TrainingData, step: Path, preorderer: ReorderingSteps) -> TrainingData:
    text = data.text.without_trees()
    record = checksum([json.dumps(data.with_text(text).provenance(preorderer.system))])
    source = attrs.evolve(text.source, words=load_value(step, "words", Ragged))
    links = load_value(step, "links", Ragged)
    text = ParallelText(source, text.target, links, text.checksums | {"preorder": record})
    behind = (*data.prepared_by, step)
    return attrs.evolve(data, text=text, prepared_by=behind, preorderer=preorderer)


def suggested_limit(data: TrainingData, is_used: bool) -> int:
    """The distortion limit that the aligned text suggests. The user is told if a system uses it."""
    assert data.text.links is not None
    limit = measure(data.text.links).suggested_distortion_limit
    if is_used:
        log.info(
            f"Using a distortion limit of {limit}, which the jumps in the training text "
            "suggest. --distortion-limit changes it."
        )
    return limit


def add_model(store: Store, data: TrainingData, system: System, search: SearchSettings) -> Path:
    """The step that gives the system's untuned model, with all the steps before it."""
    # Counting examples takes the most disk, so it comes first, before the tables take theirs.
    parts = add_reordering(store, data, system), add_tables(store, data, system)
    provenance = {"training": data.provenance(system)}
    # Subwords leave no unknown words, and a system without a search reads no phrase table.
    forms = 0 if data.subwords or not system.searches else data.settings.related_forms
    call = partial(
        steps.assemble, *parts, forms, search, data.preprocessing, data.subwords, provenance
    )
    return store.add(call, "Writing a model", after=data.prepared_by)


def add_tables(store: Store, data: TrainingData, system: System) -> TableSteps:
    text, settings = data.text.without_trees(), data.settings
    seconds, limits = counting_seconds(text.words), rules_of(system) or settings.phrases
    phrases = store.add(partial(steps.phrase_table, text, limits), "Extracting phrases", seconds)
    classes = _add_classes(store, data)[1] if settings.class_lm else None
    inputs = text.target, data.language_models, settings.class_lm, classes
    lm = store.add(partial(steps.language_model, *inputs), "Building the language model", seconds)
    smoothing = None
    if settings.smoothing == "good-turing":
        smoothing = store.add(partial(steps.smoothing, phrases), "Smoothing")
    return TableSteps(phrases, lm, smoothing)


def add_classes(store: Store, data: TrainingData, system: System) -> list[Path]:
    """The word classes of the source and of the target, or nothing if the system needs none."""
    return _add_classes(store, data) if "classes" in needs_of(system) else []


def _add_classes(store: Store, data: TrainingData) -> list[Path]:
    text, count = data.text.without_trees(), data.settings.word_classes
    seconds = counting_seconds(text.words)
    return [
        store.add(partial(steps.word_classes, side, count, given), "Clustering words", seconds)
        for side, given in zip((text.source, text.target), data.given_classes, strict=True)
    ]


def add_reordering(store: Store, data: TrainingData, system: System) -> ReorderingSteps:
    fits = [
        _add_fit(store, data, system_that_trains(system, learner.plugin))
        if learner.plugin.implements("extract_examples")
        else None
        for learner in learners(system)
    ]
    classes = add_classes(store, data, system)
    return ReorderingSteps(system, fits, classes, data.reads_trees(system), data.preorderer)


def _add_fit(store: Store, data: TrainingData, system: System) -> tuple[Path, System]:
    (plugin, *others), settings = system.plugins, data.settings
    text = data.text if "trees" in needs_of(system) else data.text.without_trees()
    rest = text, add_classes(store, data, system), settings.phrases, settings.seed
    inputs = None
    if (names := plugin.description.trained_by) is not None and not others:
        with blaming(plugin.name, "describe"):
            options = [repr(getattr(plugin.instance, name)) for name in names]
        inputs = plugin.name, plugin.checksum(), options, rest
    seconds = counting_seconds(text.words) + network_seconds(plugin.name, text.words)
    call = partial(steps.fit_plugin, system, *rest)
    return store.add(call, f"Fitting {plugin.name}", seconds, inputs=inputs), system
