"""Callback scorers, for ideas that fit no table or classifier.

A callback gets numpy arrays, and fills some of them, which start as zeros. It may depend on nothing
but its arguments, because hypotheses with equal states are recombined. Its last argument is the
scorer's `data`: a tuple of arrays and numbers, which may be named and nested, arrives as it is. A
single array arrives flat, with 64-bit integers or floats.

A plain function is slow, but fine for trying an idea. Decorate it with `compiled`, or with `kernel`
to keep its machine code on disk.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.registry import CPUDispatcher

from reorderkit_core.contract.data import Sentence
from reorderkit_core.contract.scorers import Scorer, check_array
from reorderkit_core.numeric.arrays import Array, Scores


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    """A search calls its machine code, and Python calls the plain function."""

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)


def compiled(join: Callable[..., Any]) -> Any:
    """Have numba compile a callback when a search first needs it. That is many times faster."""
    return _Compiled(join, targetoptions={"nopython": True})


class _Calling(Scorer):
    family = "callback"

    features: Mapping[str, float]

    def starting_weights(self) -> Mapping[str, float]:
        return self.features


@attrs.frozen(eq=False)
class Callback(_Calling):
    """`join(first, second, joined, values, data)` is called when two blocks meet in the target.

    Every block has a state: a few 32-bit integers. The function gets the two in target order, and
    fills `joined` with the state of both together, and `values` with its feature values.

    In the stack search, `first` is all that is translated so far and `second` the next phrase.
    In the chart they are the two sides of a merge. A rule with gaps counts as a block between
    what fills them.
    """

    searches = ("stack", "chart")

    features: Mapping[str, float]
    """Names and starting weights."""
    join: Any
    states: Array
    """[option, field]"""
    data: Any = attrs.field(factory=lambda: np.zeros(1))
    start: Sequence[int] | None = None
    """If given, the state of an empty block that is joined on before the translation."""

    @property
    def is_compiled(self) -> bool:
        return isinstance(self.join, CPUDispatcher)

    def check(self, sentence: Sentence) -> None:
        _check_function("`join`", self.join)
        _check_data(self.data)
        width = (max(1, np.shape(self.states)[1]) if np.ndim(self.states) == 2 else 1,)
        _check_state("`states`", self.states, (len(sentence.options), *width))
        if self.start is not None:
            _check_state("`start`", np.asarray(self.start), width)


@attrs.frozen(eq=False)
class CoverageCallback(_Calling):
    """`judge(covered, step, values, future, data)` is called for a hypothesis and a source span.

    It is called before any option is tried, so it leaves the search's pruning as it is.
    `covered` tells for each word whether it is translated, and `step` is (start of the last phrase,
    its end, start of the span, its end). The function fills `values` with its feature values. It
    may fill `future` with a guess at their sums over the steps after this one, which only guides
    the pruning. If it returns True, the step is vetoed.
    """

    searches = ("stack",)

    features: Mapping[str, float]
    """Names and starting weights. One that only vetoes needs none."""
    judge: Any
    data: Any = ()

    def check(self, sentence: Sentence) -> None:
        _check_function("`judge`", self.judge)
        _check_data(self.data)


@attrs.frozen(eq=False)
class StepCallback(_Calling):
    """`step(covered, before, option, after, values, data)` is called to try an option.

    `before` is the hypothesis' state, a few 32-bit integers, and `option` a row of
    `sentence.options`. The function fills `after` with the next state, and `values` with its
    feature values. If it returns True, the step is vetoed. It may mark the option's own words in
    `covered` as it goes.
    """

    searches = ("stack",)

    features: Mapping[str, float]
    """Names and starting weights."""
    step: Any
    start: Sequence[int]
    """The state before the first phrase."""
    data: Any = ()
    most: Scores | None = None
    """[option, feature]: no value is ever higher. With this, and no negative weight, the search
    drops most candidates without a call, and loses nothing by it."""
    guesses: Scores | None = None
    """[option, feature]: typical values, for the future cost of the words that are left."""
    account: Callable[[list[int]], Iterable[str]] | None = None
    """For `explain`: from a translation's options, in order, to a few words on each step."""

    def check(self, sentence: Sentence) -> None:
        _check_function("`step`", self.step)
        _check_data(self.data)
        _check_state("`start`", np.array(self.start, float), (len(self.start),))
        for name, values in (("`most`", self.most), ("`guesses`", self.guesses)):
            if values is not None:
                check_array(name, values, (len(sentence.options), len(self.features)))


def _check_function(name: str, function: Any) -> None:
    if not callable(function) or isinstance(function, CFunc):
        raise ValueError(f"{name} must be a plain function, or a `compiled` one")


def _check_state(name: str, state: Array, shape: tuple[int, ...]) -> None:
    check_array(name, state, shape)
    if ((state != np.floor(state)) | (state < -(2**31)) | (state >= 2**31)).any():
        raise ValueError("a state must hold 32-bit integers")


def _check_data(data: Any) -> None:
    if not isinstance(data, tuple):
        check_array("`data`", data, np.shape(data))
