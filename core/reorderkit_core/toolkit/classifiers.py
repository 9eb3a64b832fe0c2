"""Template classifiers: scorers whose MaxEnt model the search evaluates on its hypotheses.

The words that their slots read become part of the recombination state, so no score is lost.
"""

import abc
from collections.abc import Mapping

import attrs
import numpy as np

from reorderkit_core.contract.data import Blocks, Sentence
from reorderkit_core.contract.examples import Fitted
from reorderkit_core.contract.schemes import Scheme
from reorderkit_core.contract.scorers import Rule, Scorer, check_array, check_rule
from reorderkit_core.contract.slots import Slot, slots_of
from reorderkit_core.numeric.arrays import Indices
from reorderkit_core.toolkit.maxent import MaxEnt


@attrs.frozen(eq=False)
class TemplateClassifier(Scorer, abc.ABC):
    """Its feature sums the log-probabilities of the orientations that a translation takes."""

    model: Fitted
    weight: float = attrs.field(default=0.5, kw_only=True)
    """The starting weight."""
    per_orientation: bool = attrs.field(default=False, kw_only=True)
    """Give each orientation a feature of its own."""
    logarithm: bool = attrs.field(default=True, kw_only=True)
    """If false, the feature sums the probabilities themselves."""

    @property
    def target_slots(self) -> list[Slot]:
        return [slot for slot in slots_of(self.model.templates) if slot.side == "target"]

    def starting_weights(self) -> Mapping[str, float]:
        names = self.model.orientations if self.per_orientation else ("orientation",)
        return {f"maxent_{name}": self.weight for name in names}

    def check(self, sentence: Sentence) -> None:
        estimator, classes = self.model.estimator, len(self.model.orientations)
        if not isinstance(estimator, MaxEnt):
            raise ValueError("a search can evaluate only a MaxEnt model")
        shapes = estimator.weights.shape, estimator.bias.shape
        if shapes != ((len(estimator.features), classes), (classes,)):
            raise ValueError("the MaxEnt model's arrays do not fit each other")
        for slot in self.target_slots:
            if slot.place == "span":
                raise ValueError(f"a search cannot read {slot}: it keeps no whole target spans")


@attrs.frozen(eq=False)
class MergeClassifier(TemplateClassifier):
    """Scores each merge in the chart. Its orientations are straight and inverted, in that order.

    Block 0 is the one on the left in the source.
    """

    family = "classifier"
    searches = ("chart",)

    def check(self, sentence: Sentence) -> None:
        super().check(sentence)
        if len(self.model.orientations) != 2:
            raise ValueError("a merge has two orientations: straight and inverted")
        for slot in self.target_slots:
            if slot.offset:
                raise ValueError(f"the chart cannot read {slot}: target slots take no offset")


@attrs.frozen(eq=False)
class StepClassifier(TemplateClassifier):
    """Scores each step of the stack search, from the previous option (block 0) to the next.

    Target slots may reach back any number of words, and forward to the next option's first word
    (block 0) or to its last (block 1).
    """

    family = "classifier"
    searches = ("stack",)

    classes: Scheme | Indices
    """A scheme, or a table of the class by [source start of block 0, source start of block 1]."""
    leaving: Blocks
    entering: Blocks
    """For each option, the block within it that counts when it is the previous, or the next."""
    rule: Rule = attrs.field(default="adjacent", kw_only=True)
    """For a scheme. The first phrase is then scored too, after an empty block 0."""

    def check(self, sentence: Sentence) -> None:
        super().check(sentence)
        check_rule(self.rule)
        if isinstance(self.classes, Scheme):
            classes = np.array(self.classes.grouping)
        else:
            check_array("the table of classes", self.classes, (sentence.length, sentence.length))
            classes = self.classes
        if classes.min() < 0 or classes.max() >= len(self.model.orientations):
            raise ValueError(f"a class is not an index into {self.model.orientations}")
        options = sentence.options
        for blocks in (self.leaving, self.entering):
            if len(blocks) != len(options) or not blocks.lie_within(options):
                raise ValueError("each option needs a block of its own, not empty, within it")
        for slot in self.target_slots:
            blocks = self.entering if slot.block else self.leaving
            if (slot.edges(blocks) + slot.offset > options.target_end - slot.block).any():
                raise ValueError(f"{slot} reaches words that the search has not yet chosen")
