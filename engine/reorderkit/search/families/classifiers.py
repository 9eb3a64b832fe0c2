"""Classifiers: MaxEnt models that the search evaluates on its hypotheses.

Their features are worked out by the fitted model itself, from each decision's two blocks in the
finished texts, just as training would see them.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.search.classifiers import LOWEST
from reorderkit.search.decisions import Decision, Evidence, Explained
from reorderkit.search.forest import NONE
from reorderkit.search.found import Found
from reorderkit.search.scoring import Weighted
from reorderkit.search.spelling import spell_value
from reorderkit.search.task import Task
from reorderkit_core import (
    Array,
    Bitext,
    Blocks,
    MaxEnt,
    Scheme,
    StepClassifier,
    TemplateClassifier,
)
from reorderkit_core.contract.slots import feature_keys, slot_values, slots_of
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.toolkit.templates import template_name

FEATURES_SHOWN = 3

Member = Weighted[TemplateClassifier]


class _Asked(NamedTuple):
    """What a classifier was asked along some derivations."""

    arc: Array
    bitext: Bitext
    blocks: tuple[Blocks, Blocks]
    chosen: Array


def weigh(members: Sequence[Member], task: Task) -> None:
    task.scoring.classifiers = [member.scorer for member in members]
    task.scoring.classifier_weights = [member.weights for member in members]


def features(members: Sequence[Member], found: Found, by_arc: bool) -> Iterator[Array]:
    for _, classifier, weights in members:
        asked, values = _asked(classifier, found), found.zeros(len(weights))
        scores = classifier.model.log_probabilities(asked.bitext, *asked.blocks)
        scores = np.maximum(scores, LOWEST) if classifier.logarithm else np.exp(scores)
        taken = scores * (asked.chosen[:, None] == np.arange(scores.shape[1]))
        values[asked.arc] = taken if classifier.per_orientation else taken.sum(1, keepdims=True)
        yield found.summed(values, by_arc)


def explain(member: Member, found: Found, values: Array) -> Explained:
    asked, model, scores = (
        _asked(member.scorer, found),
        member.scorer.model,
        values @ member.weights,
    )
    templates, estimator, slots = model.templates, model.estimator, slots_of(model.templates)
    assert isinstance(estimator, MaxEnt)
    read = slot_values(templates, asked.bitext, asked.blocks)
    keys = feature_keys(templates, read)
    for row, answer in enumerate(estimator.log_probabilities(keys)):
        chosen, arc, evidence = int(asked.chosen[row]), int(asked.arc[row]), []
        rival = np.where(np.arange(len(answer)) == chosen, -np.inf, answer).argmax()
        for template, known in zip(
            templates, find_keys(estimator.features, keys[row]), strict=True
        ):
            if known >= 0:
                words = (
                    spell_value(slot, read[row, slots.index(slot)], slot.text(asked.bitext))
                    for slot in template
                )
                lead = float(estimator.weights[known, chosen] - estimator.weights[known, rival])
                evidence.append(Evidence(template_name(template), " & ".join(words), lead))
        evidence.sort(key=lambda feature: -abs(feature.weight or 0))
        name, probability = model.orientations[chosen], float(np.exp(answer[chosen]))
        shown = tuple(evidence[:FEATURES_SHOWN])
        yield arc, Decision(member.plugin, float(scores[arc]), name, probability, shown)


def _asked(classifier: TemplateClassifier, found: Found) -> _Asked:
    if isinstance(classifier, StepClassifier):
        return _at_steps(classifier, found)
    return _at_merges(found)


def _at_steps(classifier: StepClassifier, found: Found) -> _Asked:
    (bitext, layout), classes = found.task.as_bitext(found.arcs), classifier.classes
    steps = found.steps if isinstance(classes, Scheme) else found.steps.after_the_first()
    row = found.arcs.row_of_value[steps.arc]

    def placed(blocks: Blocks, option: Array, arc: Array) -> Blocks:
        block, exists = blocks[option], option != NONE
        shift = layout.spans[arc, 1] - found.task.sentence.options.target_end[option]
        source = block.source_start, block.source_end
        target = block.target_start + shift, block.target_end + shift
        return Blocks(row, *(edge * exists for edge in (*source, *target)))

    leaving = placed(classifier.leaving, steps.previous, steps.arc - 1)
    entering = placed(classifier.entering, steps.option, steps.arc)
    if isinstance(classes, Scheme):
        chosen = classes.classify(steps.orientation(classifier.rule, "backward"))
    else:
        chosen = classes[leaving.source_start, entering.source_start].astype(np.int64)
    return _Asked(steps.arc, bitext, (leaving, entering), chosen)


def _at_merges(found: Found) -> _Asked:
    (arc, merge, order), (bitext, layout) = found.merges, found.task.as_bitext(found.arcs)
    row, (start, split, end) = found.arcs.row_of_value[arc], found.task.sentence.merges()
    left = Blocks(row, start[merge], split[merge], *layout.spans[layout.parts[arc, order]].T)
    right = Blocks(row, split[merge], end[merge], *layout.spans[layout.parts[arc, 1 - order]].T)
    return _Asked(arc, bitext, (left, right), order)
