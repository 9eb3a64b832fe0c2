"""How well a system's models predict the orientations of held-out sentence pairs."""

from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit.analysis.evidence import Feature, gain_ratios, strongest_features
from reorderkit.corpus.overlap import shares_a_sentence
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.runtime.executor import Executor
from reorderkit.systems.learners import Learner, learners
from reorderkit.systems.specs import parse_system
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_classes
from reorderkit.training.reordering.counting import count_events
from reorderkit.training.reordering.fitting import fit_events
from reorderkit.training.steps import with_classes
from reorderkit_core import Events, ReorderkitError


@attrs.frozen
class ModelReport:
    """How well one model of a plugin predicts the orientations of held-out examples."""

    plugin: str
    kind: str
    """The kind of example that the model learns from, as the plugin names it."""
    examples: float
    """The number of held-out examples. It can be fractional if the examples are weighted."""
    baseline_error: float
    """The error, in percent, of always choosing the orientation that is commonest in training."""
    error: float
    """The percentage of the held-out examples for which the model predicts a wrong orientation."""
    orientations: tuple[str, ...]
    confusion: list[list[float]]
    """`confusion[i][j]` counts the examples that have orientation i and were predicted to have
    orientation j. The indices follow `orientations`."""
    gain_ratios: dict[str, float]
    """Each feature template's information gain ratio, which measures how much the template tells
    about the orientation."""
    strongest: list[Feature]
    """For each orientation, the features that give the strongest evidence for it."""


@attrs.frozen
class Classification:
    """How well one system predicts orientations, over the examples of all its models together."""

    system: str
    examples: int
    """The number of held-out examples."""
    baseline_error: float
    """The error, in percent, if each model always chose its commonest orientation in training."""
    error: float
    """The percentage of the held-out examples whose orientation is predicted wrongly."""
    models: list[ModelReport]
    """The figures of each model separately."""
    overlap: int = 0
    """The number of training pairs that share a sentence with the held-out pairs. The models do not
    learn from these training pairs, unless `keep_overlap` is set."""


def classify_systems(
    executor: Executor, data: TrainingData, specs: Sequence[str]
) -> list[Classification]:
    """Learn from nine tenths of the training text, and predict the last."""
    if (whole := data.text).size < 2:
        raise ReorderkitError("one sentence pair is too few to hold any out. Give a larger corpus.")
    rows = np.split(np.arange(whole.size), [whole.size - max(1, whole.size // 10)])
    seen, held_out = whole.take(rows[0]), whole.take(rows[1])
    is_shared = shares_a_sentence(seen.lines(), held_out.lines())
    if not data.settings.keep_overlap:
        if is_shared.all():
            raise ReorderkitError(
                "every pair shares a sentence with the last tenth, so none is left to learn from. "
                "Give a corpus with more different sentences, or add --keep-overlap."
            )
        seen = seen.take(np.flatnonzero(~is_shared))
    found = (_classify(executor, data.with_text(seen), spec, held_out) for spec in specs)
    return [attrs.evolve(one, overlap=int(is_shared.sum())) for one in found]


def _classify(
    executor: Executor, data: TrainingData, spec: str, held_out: ParallelText
) -> Classification:
    system, limits, reports = parse_system(spec), data.settings.phrases, []
    executor.run(*(classes := add_classes(executor.store, data, system)))
    parts = [
        with_classes(one.text_for(system), classes) for one in (data, data.with_text(held_out))
    ]
    for learner in learners(system):
        seen, unseen = (
            count_events(system, learner.plugin, p, limits, executor.work, data.settings.seed)
            for p in parts
        )
        by_kind = {events.kind: events for events in unseen}
        reports += [
            _report(learner, events, by_kind[events.kind])
            for events in seen
            if events.sequences is None
        ]
    if not reports:
        raise nothing_to_classify(spec)
    total = sum(report.examples for report in reports)
    baseline = sum(report.baseline_error * report.examples for report in reports) / (total or 1)
    error = sum(report.error * report.examples for report in reports) / (total or 1)
    return Classification(spec, round(total), baseline, error, reports)


def _report(learner: Learner, seen: Events, unseen: Events) -> ModelReport:
    estimator = fit_events(learner.plugin, seen).estimator
    scores = estimator.log_probabilities(unseen.features)
    predicted = scores.argmax(axis=1)[:, None] == np.arange(len(seen.orientations))
    confusion, total = unseen.counts.T @ predicted, float(unseen.counts.sum())
    commonest = unseen.counts[:, seen.counts.sum(axis=0).argmax()].sum()
    return ModelReport(
        plugin=learner.plugin.name,
        kind=seen.kind,
        examples=total,
        baseline_error=100 * (total - float(commonest)) / (total or 1),
        error=100 * (total - float(confusion.trace())) / (total or 1),
        orientations=seen.orientations,
        confusion=confusion.tolist(),
        gain_ratios=gain_ratios(seen),
        strongest=strongest_features(seen, estimator),
    )


def nothing_to_classify(spec: str) -> ReorderkitError:
    return ReorderkitError(
        f"the system '{spec}' learns from no examples with classes, so there is nothing to "
        "classify. Compare it with `reorderkit ablate`."
    )
