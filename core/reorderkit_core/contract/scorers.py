"""A scorer tells the search what each possible decision in one sentence scores.

A scorer has named features. Tuning chooses a weight for each feature, and the search adds weight
times value to a translation's score. Any scorers that work with the same search can be combined.
"""

import abc
from collections.abc import Mapping
from typing import ClassVar, Literal

import numpy as np

from reorderkit_core.contract.data import Search, Sentence
from reorderkit_core.numeric.arrays import Array

Rule = Literal["adjacent", "hierarchical"]


class Fixed(float):
    """A starting weight that tuning does not change, as in `{"name": Fixed(2.0)}`."""


class Scorer(abc.ABC):
    """The base class of tables, classifiers, callbacks and `Grammar`.

    A search can run only these four families, so derive a scorer of your own from one of them.
    """

    family: ClassVar[str] = ""
    """The scorer's family, which selects the module of the engine that runs the scorer."""
    searches: ClassVar[tuple[Search, ...]]
    """The searches that can use the scorer."""
    is_sparse: ClassVar[bool] = False
    """Whether the scorer has many features, of which only a few apply to each decision."""

    @abc.abstractmethod
    def starting_weights(self) -> Mapping[str, float]:
        """Return the names of the features, in order, each with its weight before tuning."""

    @abc.abstractmethod
    def check(self, sentence: Sentence) -> None:
        """Raise ValueError unless a search can safely use the scorer for this sentence."""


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
