"""What a scorer made of one step of a translation, as `explain` shows it."""

from collections.abc import Iterator

import attrs
import numpy as np

from reorderkit.search.scoring import Weighted
from reorderkit_core import Array, Scorer


@attrs.frozen
class Evidence:
    template: str
    value: str
    weight: float | None = None
    """Of a MaxEnt feature: for the orientation that was taken, less that for its closest rival."""


@attrs.frozen
class Decision:
    plugin: str
    score: float
    """What it adds to the translation's score."""
    orientation: str | None = None
    probability: float | None = None
    evidence: tuple[Evidence, ...] = ()
    values: dict[str, float] = attrs.field(factory=dict)
    """The feature values of a scorer that names no orientation."""


Explained = Iterator[tuple[int, Decision]]
"""Each decision with its arc."""


def by_values(weighted: Weighted[Scorer], values: Array) -> Explained:
    """Names the features that each arc has. `values` is [arc, feature]."""
    names = list(weighted.scorer.starting_weights())
    for arc in np.flatnonzero(values.any(axis=1)).tolist():
        row = zip(names, values[arc].tolist(), strict=True)
        named = {name: value for name, value in row if value}
        yield arc, Decision(weighted.plugin, float(values[arc] @ weighted.weights), values=named)
