"""What a search leaves behind: all the derivations that it kept, packed.

A node is a hypothesis, and an arc is one way to build it from at most two earlier nodes. The
arc's translation is that of its left node, then its option's words, then that of its right node.
If the option has gaps, the nodes fill those, from left to right.
A node's first arc is its best. The last node is the goal.
"""

from typing import NamedTuple

import numpy as np

from reorderkit_core import Array
from reorderkit_core.numeric.kernels import inlined

NONE = -1
LABEL_BITS = 2
"""In the stack search a label packs three orientations: adjacent, hierarchical backward and
forward. In the chart a merge's label is 2 * merge + order, and all others are negative."""

ARC = np.dtype(
    [
        ("score", "f8"),  # Of the best derivation that ends in this arc.
        ("option", "i4"),
        ("left", "i4"),
        ("right", "i4"),
        ("label", "i4"),  # The search's own note of the decision that the arc makes.
    ]
)


class Forest(NamedTuple):
    arcs: Array
    first_arc: Array
    """Node i owns the arcs from `first_arc[i]` to `first_arc[i + 1]`."""


@inlined
def set_arc(
    arcs: Array, index: int, score: float, option: int, left: int, right: int, label: int
) -> None:
    arc = arcs[index]
    arc.score, arc.option, arc.left, arc.right, arc.label = score, option, left, right, label
