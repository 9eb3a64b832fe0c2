"""What a scorer made of one step of a translation, as `explain` shows it."""

from collections.abc import Iterator

import attrs
import numpy as np

from reorderkit.search.scoring import Weighted
from reorderkit_core import Array, Scorer


@attrs.frozen
class Evidence:
    """One thing that a model read to make a decision, such as a feature of a classifier."""

    template: str
    """What was read, such as the name of a feature template."""
    value: str
    """What the model found there, such as the words that fill the template."""
    weight: float | None = None
    """For a MaxEnt feature, its weight for the orientation that was taken, minus its weight for the
    most probable other orientation."""


@attrs.frozen
class Decision:
    """How one plugin scored one step of a translation."""

    plugin: str
    score: float
    """The amount that this decision adds to the translation's model score."""
    orientation: str | None = None
    """The orientation that the step took, if the plugin predicts orientations."""
    probability: float | None = None
    """The probability that the plugin gave to that orientation, if it has one."""
    evidence: tuple[Evidence, ...] = ()
    values: dict[str, float] = attrs.field(factory=dict)
    """The plugin's feature values at this step, if the plugin names no orientation."""


Explained = Iterator[tuple[int, Decision]]
"""Each decision with its arc."""


def by_values(weighted: Weighted[Scorer], values: Array) -> Explained:
    """Names the features that each arc has. `values` is [arc, feature]."""
    names = list(weighted.scorer.starting_weights())
    for arc in np.flatnonzero(values.any(axis=1)).tolist():
        row = zip(names, values[arc].tolist(), strict=True)
        named = {name: value for name, value in row if value}
        yield arc, Decision(weighted.plugin, float(values[arc] @ weighted.weights), values=named)
