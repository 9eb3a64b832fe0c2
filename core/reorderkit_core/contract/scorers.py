"""What a plugin hands to a search for one sentence.

A scorer has named features. The engine tunes a weight for each, and adds weight times value to a
translation's score. Scorers that serve the same search combine freely.
"""

import abc
from collections.abc import Mapping
from typing import ClassVar, Literal

import numpy as np

from reorderkit_core.contract.data import Search, Sentence
from reorderkit_core.numeric.arrays import Array

Rule = Literal["adjacent", "hierarchical"]


class Fixed(float):
    """A starting weight that tuning leaves as it is: `{"name": Fixed(2.0)}`."""


class Scorer(abc.ABC):
    """The base of tables, classifiers, callbacks and the grammar. No search runs any other."""

    family: ClassVar[str] = ""
    """Names the engine's module that runs it."""
    searches: ClassVar[tuple[Search, ...]]
    is_sparse: ClassVar[bool] = False
    """It has many features, of which each decision has a few."""

    @abc.abstractmethod
    def starting_weights(self) -> Mapping[str, float]:
        """The names of the features, in order, each with its weight before tuning."""

    @abc.abstractmethod
    def check(self, sentence: Sentence) -> None:
        """Raise ValueError unless a search can safely read this scorer."""


def check_runnable(scorer: Scorer, search: Search) -> None:
    kind = type(scorer)
    if not scorer.family:
        raise ValueError(
            f"no search can run a {kind.__name__}. Return a table, a classifier or a callback: "
            "`Table` is the base for a class of your own."
        )
    # A subclass can give up a search, but not gain one.
    if any(search not in vars(base).get("searches", [search]) for base in kind.__mro__):
        raise ValueError(f"the {search} search cannot use a {kind.__name__}")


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
