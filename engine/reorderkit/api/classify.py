"""Testing the classifiers, without decoding."""

from collections.abc import Sequence
from typing import Unpack

from reorderkit import defaults, keywords
from reorderkit.analysis.classification import Classification, classify_systems, nothing_to_classify
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.experiment.default_rows import spec_of
from reorderkit.experiment.usable import usable
from reorderkit.experiment.variants import parse_variant
from reorderkit.keywords import Sentences
from reorderkit.runtime.executor import temporary_executor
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
    """Measure how often each system's models predict the wrong orientation, without translating.

    The models learn from the first nine tenths of the training text, and are tested on the last
    tenth.
    """
    specs = [systems] if isinstance(systems, str) else systems or usable([defaults.SYSTEM])
    specs = list(map(spec_of, specs))
    languages = inputs.languages((source, target), (source_language, target_language))
    given = inputs.corpus_source(corpus, None, languages, alignment, source_trees)
    parsed, training = (
        list(map(classifiable, specs)),
        Settings.of(inputs.system_flags(settings)).training,
    )
    data = TrainingData.of(given.load((), parsed, training), training)
    with temporary_executor(settings.get("jobs")) as executor:
        return classify_systems(executor, prepared(executor, [data])[0], specs)


def classifiable(spec: str) -> System:
    variant = parse_variant(spec)
    if variant.changes:
        raise ReorderkitError(f"system '{spec}': `classify` takes no settings after @. Use flags.")
    system = variant.system
    if not any(learner.plugin.implements("extract_examples") for learner in learners(system)):
        raise nothing_to_classify(spec)
    return system
