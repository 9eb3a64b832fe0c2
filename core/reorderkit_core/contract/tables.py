"""Tables: feature values that a plugin works out in advance, for each cell of a place.

| place | search | its cells | a cell is charged |
| --- | --- | --- | --- |
| "option" | both | [option] | when the option is used |
| "jump" | stack | [end, start] | for a step from one phrase to the next: see `JumpTable` |
| "backward", "forward" | stack | [option, `Orientation`] | as in an `OrientationTable` |
| "between" | stack | [source word, leftwards] | for each word between two phrases of a step |
| "merge" | chart | [row of `sentence.merges()`, order] | when two spans are joined |
"""

import abc
import functools
from collections.abc import Mapping
from typing import ClassVar, Literal

import attrs
import numpy as np

from reorderkit_core.contract.data import Search, Sentence
from reorderkit_core.contract.schemes import Direction, Scheme
from reorderkit_core.contract.scorers import Rule, Scorer, check_array, check_rule
from reorderkit_core.numeric.arrays import Array, Counts, Indices, Scores

Place = Literal["option", "backward", "forward", "between", "jump", "merge"]


class Table(Scorer):
    """The base of the tables below. One of your own needs only `features` and `by_place`."""

    family = "table"
    searches: ClassVar[tuple[Search, ...]] = ("stack", "chart")

    features: Mapping[str, float]
    """Names and starting weights."""
    rule: Rule = "adjacent"
    """Whether a phrase is compared with the previous phrase or the largest block ending with it."""
    scheme: Scheme | None = None
    """If given, the orientations' places hold [option, class], each column a feature of its own."""
    allowed: Array | None = None
    """[end, start]: true for the jumps that a distortion limit above 0 lets through, however long.
    The jump back to the first gap is then always allowed too."""
    vetoed: Array | None = None
    """[merge, order]: true for those that the search may not make."""

    @abc.abstractmethod
    def by_place(self) -> Mapping[Place, Array]:
        """For each place in use: [*cell, feature]. For a sparse table, see `SparseTable.fires`."""

    def starting_weights(self) -> Mapping[str, float]:
        return self.features

    def check(self, sentence: Sentence) -> None:
        check_rule(self.rule)
        tables = self.by_place()
        if self.scheme is not None:
            if tuple(tables) not in _DIRECTIONS:
                raise ValueError("the tables must be 'backward', 'forward' or both, in that order")
            if len(self.starting_weights()) != len(tables) * len(self.scheme.classes):
                raise ValueError("a table with a scheme has a feature for each direction and class")
        for place, table in tables.items():
            axes, cells = _cells(place, sentence)
            if self.is_sparse:
                _check_fires(f"what fires at {place!r}", table, cells, len(self.features))
            elif self.scheme is not None:
                shape = len(sentence.options), len(self.scheme.classes)
                check_array(f"the {place} table [option, class]", table, shape)
            else:
                check_array(f"the {place} table {axes}", table, (*cells, len(self.features)))
        if self.allowed is not None:
            check_array("`allowed` [n + 1, n]", self.allowed, _cells("jump", sentence)[1])
        if self.vetoed is not None:
            check_array("`vetoed` [merge, order]", self.vetoed, _cells("merge", sentence)[1])


@attrs.frozen(eq=False)
class OptionTable(Table):
    """Feature values for each translation option, wherever it stands in the translation."""

    features: Mapping[str, float]
    values: Scores
    """[option, feature]"""

    def by_place(self) -> Mapping[Place, Array]:
        return {"option": self.values}


@attrs.frozen(eq=False)
class JumpTable(Table):
    """Feature values for each step from one phrase to the next, by source positions."""

    searches = ("stack",)

    features: Mapping[str, float]
    values: Scores
    """[end of the previous phrase, start of the next, feature], of shape (n + 1, n, features).

    The first phrase follows an end of 0, so a monotone step has end == start. The step from the
    last phrase to the sentence's end is not scored.
    """
    allowed: Array | None = None

    @staticmethod
    def distances(length: int) -> Counts:
        """[end, start]: the number of words jumped over, without a sign."""
        jumps: Array = np.arange(length) - np.arange(length + 1)[:, None]
        return np.abs(jumps)

    def by_place(self) -> Mapping[Place, Array]:
        return {"jump": self.values}


@attrs.frozen(eq=False)
class MergeTable(Table):
    """Feature values for each way to join two neighbouring source spans in the chart."""

    searches = ("chart",)

    features: Mapping[str, float]
    values: Scores
    """[row of `sentence.merges()`, order, feature]. Order 0 is straight, and 1 inverted."""
    vetoed: Array | None = None

    def by_place(self) -> Mapping[Place, Array]:
        return {"merge": self.values}


@attrs.frozen(eq=False)
class OrientationTable(Table):
    """Log-probabilities of each option's orientations, with a feature per direction and class.

    The first phrase's backward score is charged, and the last phrase's forward score is not.
    """

    searches = ("stack",)

    scheme: Scheme
    tables: Mapping[Direction, Scores]
    """For one direction or both: [option, class]."""
    rule: Rule = "adjacent"
    weight: float = 0.3
    """The starting weight of every feature."""
    by_pair: bool = False
    """The scores depend on the phrase pair alone, so they can be exported as a table."""

    def by_place(self) -> Mapping[Place, Array]:
        return dict(self.tables.items())

    def starting_weights(self) -> Mapping[str, float]:
        return dict.fromkeys(_names(tuple(self.tables), tuple(self.scheme.classes)), self.weight)


@attrs.frozen(eq=False)
class SparseTable(Table):
    """Lists the features that fire, each with the value 1, in place of all features' values."""

    is_sparse = True

    features: Mapping[str, float]
    """One that starts at 0 stays there until tuning has clear evidence for it."""
    fires: Mapping[Place, Indices]
    """For each place in use: [*cell, any number], with indices into `features`, or -1 for none."""
    rule: Rule = "adjacent"

    def by_place(self) -> Mapping[Place, Array]:
        return self.fires


_DIRECTIONS = ("backward",), ("forward",), ("backward", "forward")


def _cells(place: Place, sentence: Sentence) -> tuple[str, tuple[int, ...]]:
    """The axes of a dense table, for messages, and the shape of the place's cells."""
    n, options = sentence.length, len(sentence.options)
    match place, sentence.search:
        case "option", _:
            return "[option, feature]", (options,)
        case "jump", "stack":
            return f"[n + 1, n, feature] for n = {n}", (n + 1, n)
        case "backward" | "forward", "stack":
            return "[option, orientation, feature]", (options, 4)
        case "between", "stack":
            return "[word, leftwards, feature]", (n, 2)
        case "merge", "chart":
            return "[merge, order, feature]", (len(sentence.merges().start), 2)
    raise ValueError(f"the {sentence.search} search has no place {place!r}")


def _check_fires(name: str, fires: Array, cells: tuple[int, ...], features: int) -> None:
    check_array(name, fires, (*cells, *np.shape(fires)[-1:]))
    is_index = fires.dtype.kind in "iu" and fires.min(initial=0) >= -1
    if not is_index or (fires.size and fires.max() >= features):
        raise ValueError(f"{name} must be indices of features, or -1")


@functools.cache
def _names(directions: tuple[str, ...], classes: tuple[str, ...]) -> list[str]:
    return [f"{side}_{name}" for side in directions for name in classes]
