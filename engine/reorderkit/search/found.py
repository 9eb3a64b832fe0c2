"""The arcs of some derivations, and the decisions that they stand for."""

import functools
from typing import NamedTuple, final

import attrs
import numpy as np

from reorderkit.search.forest import LABEL_BITS, NONE
from reorderkit.search.layout import Layout
from reorderkit.search.task import Task
from reorderkit_core import Array, Ragged


class Steps(NamedTuple):
    """The arcs that add a phrase or a rule. The last two fields are for the stack search."""

    arc: Array
    option: Array
    previous: Array
    """NONE before a derivation's first phrase."""
    label: Array

    def orientation(self, rule: str, direction: str) -> Array:
        part = 0 if rule == "adjacent" else 1 if direction == "backward" else 2
        return self.label >> (part * LABEL_BITS) & 3

    def after_the_first(self) -> "Steps":
        return Steps(*(column[self.previous != NONE] for column in self))


class MergeArcs(NamedTuple):
    arc: Array
    merge: Array
    order: Array


@final
@attrs.frozen(eq=False, slots=False)
class Found:
    task: Task
    arcs: Ragged
    """A row for each derivation, bottom-up."""
    layout: Layout

    @functools.cached_property
    def steps(self) -> Steps:
        # Before the first phrase comes the arc of the empty hypothesis, which has no option.
        option, label = self.arcs.values["option"], self.arcs.values["label"]
        arc = np.flatnonzero(option != NONE)
        return Steps(arc, option[arc], option[arc - 1], label[arc])

    @functools.cached_property
    def merges(self) -> MergeArcs:
        """Of the chart."""
        arc = np.flatnonzero(self.arcs.values["label"] >= 0)
        return MergeArcs(arc, *np.divmod(self.arcs.values["label"][arc], 2))

    def zeros(self, features: int) -> Array:
        return np.zeros((len(self.arcs.values), features))

    def summed(self, values: Array, by_arc: bool) -> Array:
        """From [arc, feature] to [derivation, feature], unless they are wanted `by_arc`."""
        return values if by_arc else np.add.reduceat(values, self.arcs.offsets[:-1])

    def summed_options(self, values: Array) -> Array:
        """From [option, feature] to [derivation, feature]."""
        if not values.any():
            return np.zeros((self.arcs.size, values.shape[1]))
        by_arc = self.zeros(values.shape[1])
        by_arc[self.steps.arc] = values[self.steps.option]
        return self.summed(by_arc, False)
