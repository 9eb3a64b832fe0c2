"""The MaxEnt models of a system's template classifiers, as the kernels of both searches read them.

A search puts what it finds in each slot into `values`, and asks for an orientation's score. The
slots of all models are numbered together, in the order of `numbered_slots`.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit_core import Array, Fitted, MaxEnt, Ragged, Slot
from reorderkit_core.contract.slots import slots_of
from reorderkit_core.numeric.hashing import EMPTY_KEY, find_key, mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.toolkit.classifiers import TemplateClassifier

LOWEST = -20.0
"""Log-probabilities are raised to this, which bounds what a negative weight can gain."""

_FOUND = np.dtype([("key", "i8"), ("feature", "i8")])
_FOUND_SIZE = 1 << 13
_MODEL = np.dtype([("key", "i8"), ("weight", "i8"), ("template", "i4"), ("classes", "i4")])


class Models(NamedTuple):
    """All models end to end."""

    first: Array
    """Each model's first key, weight and template, and its classes. A last row ends them."""
    keys: Array
    weights: Array
    bias: Array
    templates: Ragged
    """The numbers of each template's slots."""


class Classifiers(NamedTuple):
    models: Models
    scale: Array
    """[model, orientation]: the tuned weight of its log-probability."""
    logarithm: Array
    """For each model, whether its feature sums log-probabilities, and not probabilities."""
    values: Array
    scores: Array
    """Room to work in."""
    found: Array
    """Where the latest features were found: a sentence asks for the same ones again and again."""


def numbered_slots(classifiers: Sequence[TemplateClassifier]) -> list[tuple[int, Slot]]:
    """Each slot, with the number of its classifier."""
    return [
        (n, slot) for n, one in enumerate(classifiers) for slot in slots_of(one.model.templates)
    ]


def arrange(classifiers: Sequence[TemplateClassifier], weights: Sequence[Array]) -> Classifiers:
    models, slot_count = _joined(tuple(classifier.model for classifier in classifiers))
    scale = np.zeros_like(models.bias)
    for row, classifier, tuned in zip(scale, classifiers, weights, strict=True):
        row[: len(classifier.model.orientations)] = tuned
    logarithm = np.array([classifier.logarithm for classifier in classifiers], bool)
    room = np.zeros(slot_count, np.int64), np.zeros(scale.shape[1])
    found = np.zeros(_FOUND_SIZE if classifiers else 0, _FOUND)
    return Classifiers(models, scale, logarithm, *room, found)


def ceiling_of(classifiers: Sequence[TemplateClassifier], weights: Sequence[Array]) -> float:
    """The most that they can add to one decision."""
    return float(
        sum(
            max(0.0, LOWEST * tuned.min() if classifier.logarithm else tuned.max())
            for classifier, tuned in zip(classifiers, weights, strict=True)
        )
    )


@inlined
def score_orientation(classifiers: Classifiers, model: int, orientation: int) -> float:
    """The weighted log-probability of the orientation, given `values`."""
    models, scores = classifiers.models, classifiers.scores
    current, following = models.first[model], models.first[model + 1]
    keys = models.keys[current.key : following.key]
    for column in range(current.classes):
        scores[column] = models.bias[model, column]
    for template in range(current.template, following.template):
        key = mix(EMPTY_KEY, template - current.template)
        for slot in range(
            models.templates.offsets[template], models.templates.offsets[template + 1]
        ):
            key = mix(key, classifiers.values[models.templates.values[slot]])
        found = classifiers.found[(key + model) & (_FOUND_SIZE - 1)]
        if found.key != key + model:
            found.key, found.feature = key + model, find_key(keys, key)
        feature = found.feature
        if feature >= 0:
            for column in range(current.classes):
                scores[column] += models.weights[
                    current.weight + feature * current.classes + column
                ]
    total = 0.0
    for column in range(current.classes):
        total += 1.0 if column == orientation else np.exp(scores[column] - scores[orientation])
    value = max(-np.log(total), LOWEST) if classifiers.logarithm[model] else 1 / total
    return float(classifiers.scale[model, orientation] * value)


@functools.lru_cache(maxsize=4)
def _joined(fitted: tuple[Fitted, ...]) -> tuple[Models, int]:
    first = np.zeros(len(fitted) + 1, _MODEL)
    bias = np.zeros((len(fitted), max((len(one.orientations) for one in fitted), default=0)))
    keys, weights, templates = [np.empty(0, np.int64)], [np.empty(0, np.float32)], []
    slot_count = 0
    for number, one in enumerate(fitted):
        assert isinstance(one.estimator, MaxEnt)
        slots = slots_of(one.templates)
        templates += [
            [slot_count + slots.index(slot) for slot in template] for template in one.templates
        ]
        slot_count += len(slots)
        keys.append(one.estimator.features)
        weights.append(one.estimator.weights.ravel())
        first["classes"][number] = len(one.orientations)
        bias[number, : len(one.orientations)] = one.estimator.bias
        first[number + 1] = sum(map(len, keys)), sum(map(len, weights)), len(templates), 0
    models = Models(
        first, np.concatenate(keys), np.concatenate(weights), bias, Ragged.of(templates)
    )
    return models, slot_count
