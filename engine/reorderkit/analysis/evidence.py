"""What a model's templates and features tell about the orientation."""

import attrs
import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.training.reordering.cues import best_cues
from reorderkit_core import Array, Estimator, Events, MaxEnt
from reorderkit_core.contract.examples import Cue
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.toolkit.templates import template_name

FEATURES_PER_ORIENTATION = 5


@attrs.frozen
class Feature(Cue):
    strength: float
    """A MaxEnt weight. For other models, the log of how much likelier it makes the orientation."""


def gain_ratios(events: Events) -> dict[str, float]:
    """The information gain ratio of each template (Xiong, Liu and Lin 2006, equation 11)."""
    ratios = {}
    for template, keys in zip(events.templates, events.features.T, strict=True):
        joint = _counts_by_feature(keys, events.counts)
        of_feature = _entropy(joint.sum(axis=1))
        gain = _entropy(joint.sum(axis=0)) - (_entropy(joint) - of_feature)
        ratios[template_name(template)] = max(0.0, gain / of_feature) if of_feature > 0 else 0.0
    return ratios


def strongest_features(
    events: Events, estimator: Estimator, text: ParallelText | None = None
) -> list[Feature]:
    """Ranked by evidence. `text` is not read: the events have their corpus."""
    features, classes = [], len(events.orientations)
    for cue, key in best_cues(events, FEATURES_PER_ORIENTATION):
        if isinstance(estimator, MaxEnt):
            (row,) = find_keys(estimator.features, np.array([key]))
            column = events.orientations.index(cue.orientation)
            strength = estimator.weights[row, column] if row >= 0 else 0
        else:
            # It is smoothed by one pseudo-example at the overall shares for each class.
            smoothed = (cue.count + classes * cue.overall_share) / (cue.count / cue.share + classes)
            strength = np.log(smoothed / cue.overall_share)
        features.append(Feature(**attrs.asdict(cue), strength=float(strength)))
    return features


def _counts_by_feature(keys: Array, counts: Array) -> Array:
    distinct, feature = np.unique(keys, return_inverse=True)
    return np.column_stack([np.bincount(feature, column, len(distinct)) for column in counts.T])


def _entropy(counts: Array) -> float:
    shares = counts[counts > 0] / counts.sum()
    return float(-(shares * np.log2(shares)).sum())
