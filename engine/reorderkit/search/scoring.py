"""One sentence's scorers, in the form that the searches read. The families fill it in."""

from typing import Any, Generic, NamedTuple, TypeVar

import attrs
import numpy as np

from reorderkit.search.linking import Linked, no_callbacks
from reorderkit_core import Array, Scorer, Sentence

AnyScorer = TypeVar("AnyScorer", bound=Scorer, covariant=True)

ADJACENT, HIERARCHICAL = 0, 1
RULES = {"adjacent": ADJACENT, "hierarchical": HIERARCHICAL}
BACKWARD, FORWARD = 0, 1
ESTIMATE, MOST = 0, 1


class Weighted(NamedTuple, Generic[AnyScorer]):
    plugin: str
    scorer: AnyScorer
    weights: Array


@attrs.define(eq=False)
class Scoring:
    """The arrays are sums of weight times value. Those that the search does not read are empty."""

    jumps: Array
    """[end of the previous phrase, start of the next]"""
    orientations: Array
    """[BACKWARD or FORWARD, option, rule, orientation], with a last option for the start."""
    called: Array
    """[option, ESTIMATE or MOST]: what the step callbacks will add."""
    merges: Array
    """[merge, order]"""
    goal: float = 0.0
    """What every derivation gets once."""
    rules: set[int] = attrs.field(factory=set)
    """Those by which some table tells orientations."""
    allowed_jumps: list[Array] = attrs.field(factory=list)
    vetoed_merges: list[Array] = attrs.field(factory=list)
    classifiers: list[Any] = attrs.field(factory=list)
    """Of steps or of merges, as the search is."""
    classifier_weights: list[Array] = attrs.field(factory=list)
    joins: Linked = attrs.field(factory=no_callbacks)
    spans: Linked = attrs.field(factory=no_callbacks)
    steps: Linked = attrs.field(factory=no_callbacks)
    """The callbacks for two blocks, for a span of the source, and for an option."""
    is_bounded: bool = True
    """Whether `called` has the most that any callback adds to a candidate."""

    @staticmethod
    def of(sentence: Sentence) -> "Scoring":
        is_stack = sentence.search == "stack"
        length, options = (sentence.length, len(sentence.options)) if is_stack else (0, 0)
        return Scoring(
            jumps=np.zeros((length + 1, length)),
            orientations=np.zeros((2, options + 1, len(RULES), 4)),
            called=np.zeros((options, 2)),
            merges=np.zeros((0 if is_stack else len(sentence.merges().start), 2)),
        )

    def check_callbacks(self) -> None:
        """Raise what they have raised."""
        for linked in (self.joins, self.spans, self.steps):
            linked.check()
