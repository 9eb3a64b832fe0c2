"""How the four orientations are grouped into a model's classes."""

from typing import Literal

import attrs
import numpy as np

from reorderkit_core.numeric.arrays import Indices

Direction = Literal["backward", "forward"]
"""Whether a phrase is compared with the phrase before it in the target ("backward"), or with the
phrase after it ("forward")."""


@attrs.frozen
class Scheme:
    """A grouping of the four values of `Orientation` into the classes that a model predicts."""

    name: str
    classes: tuple[str, ...]
    """The names of the classes."""
    grouping: tuple[int, int, int, int]
    """For each of the four orientations, the index of its class in `classes`."""

    def classify(self, orientations: Indices) -> Indices:
        """Turn values of `Orientation` into indices into `classes`."""
        return np.array(self.grouping)[orientations]
