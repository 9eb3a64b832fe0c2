"""Testing the classifiers, without decoding."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Unpack

from reorderkit import defaults, keywords
from reorderkit.analysis.classification import Classification, classify_systems, nothing_to_classify
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.api.plugins import usable
from reorderkit.corpus.loading import CorpusSource
from reorderkit.experiment.variants import parse_variant
from reorderkit.keywords import Sentences
from reorderkit.runtime.executor import Executor, temporary_executor
from reorderkit.settings.system import Settings
from reorderkit.systems.learners import learners
from reorderkit.systems.specs import System
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import prepared
from reorderkit_core import ReorderkitError


@checked
def classify(
    corpus: Corpus,
    source: str | None = None,
    target: str | None = None,
    systems: Sequence[str] = (),
    *,
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForClassify],
) -> list[Classification]:
    """Each system's error on the last tenth of the training text, having learned from the rest."""
    specs = [systems] if isinstance(systems, str) else systems or usable([defaults.SYSTEM])
    languages = inputs.languages((source, target), (source_language, target_language))
    given = inputs.corpus_source(corpus, None, languages, alignment, source_trees)
    with aligned(given, list(map(classifiable, specs)), settings) as (executor, data):
        return classify_systems(executor, data, specs)


@contextlib.contextmanager
def aligned(
    given: CorpusSource, systems: list[System], settings: keywords.ForClassify
) -> Iterator[tuple[Executor, TrainingData]]:
    """The corpus with its links, and an executor for further steps, which are not kept."""
    training = Settings.of(inputs.system_flags(settings)).training
    data = TrainingData.of(given.load((), systems, training), training)
    with temporary_executor(settings.get("jobs")) as executor:
        yield executor, prepared(executor, [data])[0]


def classifiable(spec: str) -> System:
    variant = parse_variant(spec)
    if variant.changes:
        raise ReorderkitError(f"system '{spec}': `classify` takes no settings after @. Use flags.")
    system = variant.system
    if not any(learner.plugin.implements("extract_examples") for learner in learners(system)):
        raise nothing_to_classify(spec)
    return system
