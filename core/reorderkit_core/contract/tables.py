"""A table holds feature values that a plugin computes before the search starts.

A *place* is a kind of decision that the search makes, and a *cell* is one possible decision of that
kind. When a translation makes the decision, the cell's values are added to its features.

| place | search | shape of the cells | a cell's values are added |
| --- | --- | --- | --- |
| "option" | both | [option] | when the translation option is used |
| "jump" | stack | [end, start] | for a step from one phrase to the next: see `JumpTable` |
| "backward", "forward" | stack | [option, `Orientation`] | when the option has that orientation |
| "between" | stack | [source word, direction] | when the word lies between a step's two phrases |
| "merge" | chart | [merge, order] | when the two spans are merged in that order |

The words of the two phrases themselves do not count as between them. The direction is 0 for a step
to the right and 1 for a step to the left. The merges are listed by `sentence.merges()`, and the
order is 0 for straight and 1 for inverted.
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
    """The base class of tables. A subclass of your own needs only `features` and `by_place`."""

    family = "table"
    searches: ClassVar[tuple[Search, ...]] = ("stack", "chart")

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    rule: Rule = "adjacent"
    """How orientations are judged. "adjacent" compares a phrase with the previous phrase, and
    "hierarchical" compares it with the longest run of preceding phrases whose source words form one
    span."""
    scheme: Scheme | None = None
    """If given, the arrays for "backward" and "forward" have the shape [option, class], with the
    classes of this scheme. Each column of these two arrays is then the value of one feature, so
    three classes give six features."""
    allowed: Array | None = None
    """If given, it is true for the jumps that the search may make even if they exceed the
    distortion limit. Its shape is [end, start], as in a `JumpTable`. Giving this array also exempts
    every jump back to the first untranslated word from the limit. The array has no effect unless
    the limit is above 0."""
    vetoed: Array | None = None
    """If given, it is true for the merges that the search may not make. Its shape is
    [merge, order]."""

    @abc.abstractmethod
    def by_place(self) -> Mapping[Place, Array]:
        """Return an array of feature values for each place that the table scores.

        An array has the axes of the place's cells, and then an axis for the features. A sparse
        table returns the arrays of `SparseTable.fires` instead.
        """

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
    """The name and the starting weight of each feature."""
    values: Scores
    """The feature values. Their shape is [option, feature]."""

    def by_place(self) -> Mapping[Place, Array]:
        return {"option": self.values}


@attrs.frozen(eq=False)
class JumpTable(Table):
    """Feature values for each step from one phrase to the next, by where the phrases lie."""

    searches = ("stack",)

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    values: Scores
    """The feature values. Their shape is [end, start, feature].

    `end` is the source position at which the previous phrase ends, and `start` is the position at
    which the next phrase starts, so a monotone step has `end == start`. A sentence of n words has n
    + 1 ends and n starts. The step to the first phrase has the end 0. The step from the last phrase
    to the end of the sentence is not scored.
    """
    allowed: Array | None = None
    """The jumps that may exceed the distortion limit: see `Table.allowed`."""

    @staticmethod
    def distances(length: int) -> Counts:
        """Return each jump's distance in words, without a sign, in the shape [end, start].

        `length` is the number of words in the sentence.
        """
        jumps: Array = np.arange(length) - np.arange(length + 1)[:, None]
        return np.abs(jumps)

    def by_place(self) -> Mapping[Place, Array]:
        return {"jump": self.values}


@attrs.frozen(eq=False)
class MergeTable(Table):
    """Feature values for each way to merge two neighbouring source spans in the chart search."""

    searches = ("chart",)

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    values: Scores
    """The feature values. Their shape is [merge, order, feature], with the merges of
    `sentence.merges()`. Order 0 is straight, and order 1 is inverted."""
    vetoed: Array | None = None
    """The merges that the search may not make: see `Table.vetoed`."""

    def by_place(self) -> Mapping[Place, Array]:
        return {"merge": self.values}


@attrs.frozen(eq=False)
class OrientationTable(Table):
    """The log-probability of each orientation for each translation option.

    Each class in each direction is a feature of its own. The first phrase of a translation gets a
    backward score, but the last phrase gets no forward score.
    """

    searches = ("stack",)

    scheme: Scheme
    """The scheme that groups the orientations into classes."""
    tables: Mapping[Direction, Scores]
    """The log-probabilities for one direction or both. Each array's shape is [option, class]."""
    rule: Rule = "adjacent"
    """How orientations are judged: see `Table.rule`."""
    weight: float = 0.3
    """The starting weight of every feature."""
    by_pair: bool = False
    """Whether the scores depend only on the phrase pair. If so, they can be exported as a
    reordering table for Moses."""

    def by_place(self) -> Mapping[Place, Array]:
        return dict(self.tables.items())

    def starting_weights(self) -> Mapping[str, float]:
        return dict.fromkeys(_names(tuple(self.tables), tuple(self.scheme.classes)), self.weight)


@attrs.frozen(eq=False)
class SparseTable(Table):
    """A table for many features, of which only a few apply in each cell.

    Each cell lists the features that fire there, which means that they have the value 1.
    """

    is_sparse = True

    features: Mapping[str, float]
    """The name and the starting weight of each feature. A weight that starts at 0 stays 0 until
    tuning finds clear evidence for the feature."""
    fires: Mapping[Place, Indices]
    """An array for each place that the table scores. It has the axes of the place's cells, and then
    an axis of any length that lists the features that fire, as indices into `features`. Fill unused
    entries with -1."""
    rule: Rule = "adjacent"
    """How orientations are judged: see `Table.rule`."""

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
