"""A classifier is a scorer whose MaxEnt model the search evaluates on its partial translations.

The words that the model's slots read become part of a partial translation's state. So recombination
never joins two partial translations that the model would later score differently.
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
    """The base class of `MergeClassifier` and `StepClassifier`.

    It gives a translation one score, whose weight is tuned. That score is the sum of the
    log-probabilities of the orientations that the translation takes.
    """

    model: Fitted
    """The fitted model, whose estimator must be a `MaxEnt`."""
    weight: float = attrs.field(default=0.5, kw_only=True)
    """The starting weight of every feature."""
    per_orientation: bool = attrs.field(default=False, kw_only=True)
    """If true, the sum is split into one score for each orientation, each with its own weight."""
    logarithm: bool = attrs.field(default=True, kw_only=True)
    """If false, the score sums probabilities instead of log-probabilities."""

    @property
    def target_slots(self) -> list[Slot]:
        """The slots of the model that read the target."""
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
    """A classifier that scores each merge of the chart search.

    The model's orientations must be straight and inverted, in that order. Its slots read the left
    span of the source as block 0, and the right span as block 1.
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
    """A classifier that scores each step of the stack search from one option to the next.

    The model's slots read the previous translation option as block 0, and the next as block 1. A
    target slot may look any number of words to the left. To the right, a target slot of block 0 may
    look no further than the first word of the next option, and a target slot of block 1 no further
    than the last word of the next option.
    """

    family = "classifier"
    searches = ("stack",)

    classes: Scheme | Indices
    """How a step's class is found. Give either a scheme, which groups the step's orientation into a
    class, or an array of classes with the shape
    [source start of block 0, source start of block 1]."""
    leaving: Blocks
    """For each translation option, the block that the slots read as block 0. Give
    `sentence.options` to read whole options, or a smaller block within each, such as its last
    link."""
    entering: Blocks
    """For each translation option, the block that the slots read as block 1. Like `leaving`, it is
    the whole option or a smaller block within it."""
    rule: Rule = attrs.field(default="adjacent", kw_only=True)
    """How orientations are judged if `classes` is a scheme: see `Table.rule`. With a scheme, the
    step to the first phrase is scored too, and its block 0 is empty."""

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
