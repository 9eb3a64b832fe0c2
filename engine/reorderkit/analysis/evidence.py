"""What a model's templates and features tell about the orientation."""

import attrs
import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.search.spelling import spell_value
from reorderkit_core import Array, Bitext, Estimator, Events, MaxEnt
from reorderkit_core.contract.slots import slots_of
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.toolkit.templates import template_name

FEATURES_PER_ORIENTATION = 5


@attrs.frozen
class Feature:
    orientation: str
    template: str
    values: list[str]
    strength: float
    """A MaxEnt weight. For other models, the log of how much likelier it makes the orientation."""
    count: float
    """With that orientation."""


def gain_ratios(events: Events) -> dict[str, float]:
    """The information gain ratio of each template (Xiong, Liu and Lin 2006, equation 11)."""
    ratios = {}
    for template, keys in zip(events.templates, events.features.T, strict=True):
        joint = _counts_by_feature(keys, events.counts)[1]
        of_feature = _entropy(joint.sum(axis=1))
        gain = _entropy(joint.sum(axis=0)) - (_entropy(joint) - of_feature)
        ratios[template_name(template)] = max(0.0, gain / of_feature) if of_feature > 0 else 0.0
    return ratios


def strongest_features(events: Events, estimator: Estimator, text: ParallelText) -> list[Feature]:
    if events.features.size == 0:
        return []
    templates, slots = len(events.templates), slots_of(events.templates)
    keys, bitext = events.features.ravel(), Bitext(text.source, text.target)
    first, counts = _counts_by_feature(keys, np.repeat(events.counts, templates, axis=0))
    if isinstance(estimator, MaxEnt):
        found = find_keys(estimator.features, keys[first])
        strengths = np.vstack([estimator.weights, np.zeros(counts.shape[1])])[found]
    else:
        # One pseudo-example at the overall shares for each class keeps rare features from winning.
        shares = (counts.sum(axis=0) + 1e-9) / (counts.sum() + 1e-9)
        smoothed = counts + counts.shape[1] * shares
        strengths = np.log(smoothed / smoothed.sum(axis=1, keepdims=True) / shares)
    features = []
    for column, orientation in enumerate(events.orientations):
        for feature in np.argsort(-strengths[:, column], kind="stable")[:FEATURES_PER_ORIENTATION]:
            row, number = divmod(int(first[feature]), templates)
            template = events.templates[number]
            values = [
                spell_value(slot, events.values[row, slots.index(slot)], slot.text(bitext))
                for slot in template
            ]
            strength, count = float(strengths[feature, column]), float(counts[feature, column])
            if strength > 0:
                features.append(
                    Feature(orientation, template_name(template), values, strength, count)
                )
    return features


def _counts_by_feature(keys: Array, counts: Array) -> tuple[Array, Array]:
    """For each distinct key, its first row and its summed counts."""
    _, first, feature = np.unique(keys, return_index=True, return_inverse=True)
    return first, np.column_stack([np.bincount(feature, column, len(first)) for column in counts.T])


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())
