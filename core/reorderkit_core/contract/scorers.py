"""The shapes in which a plugin hands its scores for one sentence to a search.

A scorer has named features. The engine tunes a weight for each, and adds weight times value to a
translation's score. Scorers that serve the same search combine freely.
"""

import abc
import functools
from collections.abc import Mapping
from typing import ClassVar, Literal

import attrs
import numpy as np

from reorderkit_core.contract.data import Search, Sentence
from reorderkit_core.contract.schemes import Direction, Scheme
from reorderkit_core.numeric.arrays import Array, Counts, Scores


class Fixed(float):
    """A starting weight that tuning leaves as it is: `{"name": Fixed(2.0)}`."""


class Scorer(abc.ABC):
    searches: ClassVar[tuple[Search, ...]]

    @abc.abstractmethod
    def starting_weights(self) -> Mapping[str, float]:
        """The names of the features, in order, each with its weight before tuning."""

    @abc.abstractmethod
    def check(self, sentence: Sentence) -> None:
        """Raise ValueError unless a search can safely read this scorer."""


@attrs.frozen(eq=False)
class OptionTable(Scorer):
    """Feature values for each translation option, wherever it stands in the translation."""

    searches = ("stack", "chart")

    features: Mapping[str, float]
    """Names and starting weights."""
    values: Scores
    """[option, feature]"""

    def starting_weights(self) -> Mapping[str, float]:
        return self.features

    def check(self, sentence: Sentence) -> None:
        shape = (len(sentence.options), len(self.features))
        check_array("the option table [option, feature]", self.values, shape)


@attrs.frozen(eq=False)
class JumpTable(Scorer):
    """Feature values for each step from one phrase to the next, by source positions."""

    searches = ("stack",)

    features: Mapping[str, float]
    """Names and starting weights."""
    values: Scores
    """[end of the previous phrase, start of the next, feature], of shape (n + 1, n, features).

    The first phrase follows an end of 0, so a monotone step has end == start. The step from the
    last phrase to the sentence's end is not scored.
    """
    allowed: Array | None = None
    """[end, start]: true for the jumps that a distortion limit above 0 lets through, however long.
    The jump back to the first gap is then always allowed too."""

    @staticmethod
    def distances(length: int) -> Counts:
        """[end, start]: the number of words jumped over, without a sign."""
        jumps: Array = np.arange(length) - np.arange(length + 1)[:, None]
        return np.abs(jumps)

    def starting_weights(self) -> Mapping[str, float]:
        return self.features

    def check(self, sentence: Sentence) -> None:
        shape = ((n := sentence.length) + 1, n, len(self.features))
        check_array(f"the jump table [n + 1, n, feature] for n = {n}", self.values, shape)
        if self.allowed is not None:
            check_array("`allowed` [n + 1, n]", self.allowed, shape[:2])


@attrs.frozen(eq=False)
class MergeTable(Scorer):
    """Feature values for each way to join two neighbouring source spans in the chart."""

    searches = ("chart",)

    features: Mapping[str, float]
    """Names and starting weights."""
    values: Scores
    """[row of `sentence.merges()`, order, feature]. Order 0 is straight, and 1 inverted."""
    vetoed: Array | None = None
    """[merge, order]: true for those that the search may not make."""

    def starting_weights(self) -> Mapping[str, float]:
        return self.features

    def check(self, sentence: Sentence) -> None:
        shape = (len(sentence.merges().start), 2, len(self.features))
        check_array("the merge table [merge, order, feature]", self.values, shape)
        if self.vetoed is not None:
            check_array("`vetoed` [merge, order]", self.vetoed, shape[:2])


@attrs.frozen(eq=False)
class OrientationTable(Scorer):
    """Log-probabilities of each option's orientations, with a feature per direction and class.

    The first phrase's backward score is charged, and the last phrase's forward score is not.
    """

    searches = ("stack",)

    scheme: Scheme
    tables: Mapping[Direction, Scores]
    """For one direction or both: [option, class]."""
    rule: Literal["adjacent", "hierarchical"] = "adjacent"
    """Whether a phrase is compared with the previous phrase or the largest block ending with it."""
    weight: float = 0.3
    """The starting weight of every feature."""
    by_pair: bool = False
    """The scores depend on the phrase pair alone, so they can be exported as a table."""

    def starting_weights(self) -> Mapping[str, float]:
        return dict.fromkeys(_names(tuple(self.tables), tuple(self.scheme.classes)), self.weight)

    def check(self, sentence: Sentence) -> None:
        check_rule(self.rule)
        if list(self.tables) not in (["backward"], ["forward"], ["backward", "forward"]):
            raise ValueError("the tables must be 'backward', 'forward' or both, in that order")
        for direction, table in self.tables.items():
            shape = (len(sentence.options), len(self.scheme.classes))
            check_array(f"the {direction} table [option, class]", table, shape)


@attrs.frozen(eq=False)
class Grammar(Scorer):
    """Lets the chart use the rules with gaps that the description asks for, and sets the glue.

    Serial glue puts blocks in a row from the sentence's start, and has one count feature. BTG glue
    merges any two blocks straight or inverted, with a count for each; the result may fill a gap.
    """

    searches = ("chart",)

    glue: Literal["serial", "btg"]
    span: int = 20
    """The most source words that a rule may cover."""
    count: float = 1.0
    """What each use of a glue rule adds to its feature."""

    def starting_weights(self) -> Mapping[str, float]:
        # No weight is 0, where tuning would hold it for want of evidence.
        return {"glue": 1.0} if self.glue == "serial" else {"straight": 0.5, "inverted": 0.1}

    def check(self, sentence: Sentence) -> None:
        if self.glue not in ("serial", "btg"):
            raise ValueError(f"the glue must be 'serial' or 'btg', not {self.glue!r}")
        if not (isinstance(self.span, int) and 1 <= self.span <= 1000 and np.isfinite(self.count)):
            raise ValueError("the span must be from 1 to 1000, and the count a number")


@functools.cache
def _names(directions: tuple[str, ...], classes: tuple[str, ...]) -> list[str]:
    return [f"{side}_{name}" for side in directions for name in classes]


def check_rule(rule: str) -> None:
    if rule not in ("adjacent", "hierarchical"):
        raise ValueError(f"the rule must be 'adjacent' or 'hierarchical', not {rule!r}")


def check_array(name: str, array: Array, shape: tuple[int, ...]) -> None:
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be a numpy array of numbers")
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, not {shape}")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity")
