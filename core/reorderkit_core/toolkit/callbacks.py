"""A callback is a function that the search calls. Use one if no table or classifier fits an idea.

The function gets numpy arrays, and writes its results into some of them, which start as zeros. Its
results must depend only on its arguments, because hypotheses with equal states are recombined.

The function's last argument is the scorer's `data`. If `data` is a tuple of arrays and numbers, the
function gets it unchanged. The tuple may be a named tuple, and may contain other tuples. If `data`
is a single array, the function gets it flattened, as 64-bit integers or floats.

A plain Python function is slow, but fine for trying an idea. To make it fast, decorate it with
`compiled`, or with `kernel`, which also keeps the machine code on disk.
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
    """Have numba compile a callback when a search first needs it, to make it many times faster."""
    return _Compiled(join, targetoptions={"nopython": True})


class _Calling(Scorer):
    family = "callback"

    features: Mapping[str, float]

    def starting_weights(self) -> Mapping[str, float]:
        return self.features


@attrs.frozen(eq=False)
class Callback(_Calling):
    """A scorer whose function is called whenever two blocks are joined in the target.

    The call is `join(first, second, joined, values, data)`. Every block has a state, which is a few
    32-bit integers. `first` and `second` are the states of the two blocks, in the target's order.
    The function writes the state of the combined block into `joined`, and its feature values into
    `values`.

    In the stack search, the first block is everything translated so far, and the second is the next
    phrase. In the chart search, the blocks are the two sides of a merge. When a rule with gaps is
    used, all its own words count as one block, which is joined with the blocks that fill its gaps.
    """

    searches = ("stack", "chart")

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    join: Any
    """The function that the search calls."""
    states: Array
    """The state of each translation option. Its shape is [option, integer of the state]."""
    data: Any = attrs.field(factory=lambda: np.zeros(1))
    """The function's last argument."""
    start: Sequence[int] | None = None
    """If given, the state of an empty block that is joined to the front of the translation."""

    @property
    def is_compiled(self) -> bool:
        """Whether `join` is compiled by numba."""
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
    """A scorer whose function judges the step from a hypothesis to a source span.

    The call is `judge(covered, step, values, future, data)`. One call serves all translation
    options of the span, which makes it cheaper than a `StepCallback`.

    `covered` says for each source word whether it is already translated. `step` is (start of the
    previous phrase, end of that phrase, start of the span, end of the span). The function writes
    its feature values into `values`. It may write into `future` an estimate of each feature's sum
    over all later steps, which only guides pruning. If it returns True, the step is forbidden.
    """

    searches = ("stack",)

    features: Mapping[str, float]
    """The name and the starting weight of each feature. A callback that only forbids steps needs no
    features."""
    judge: Any
    """The function that the search calls."""
    data: Any = ()
    """The function's last argument."""

    def check(self, sentence: Sentence) -> None:
        _check_function("`judge`", self.judge)
        _check_data(self.data)


@attrs.frozen(eq=False)
class StepCallback(_Calling):
    """A scorer whose function is called to extend a hypothesis by a translation option.

    The call is `step(covered, before, option, after, values, data)`. `covered` says for each source
    word whether it is already translated. The option's own words are not yet marked in it, and the
    function may mark them for its own use. `before` is the state of the hypothesis, which is a few
    32-bit integers. `option` is an index into `sentence.options`. The function writes the next
    state into `after`, and its feature values into `values`. If it returns True, the step is
    forbidden.
    """

    searches = ("stack",)

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    step: Any
    """The function that the search calls."""
    start: Sequence[int]
    """The state before the first phrase."""
    data: Any = ()
    """The function's last argument."""
    most: Scores | None = None
    """An upper bound on each feature's value, with the shape [option, feature]. It makes the search
    faster and does not change the translation, because hopeless extensions are rejected without a
    call. It helps only if none of this scorer's weights is negative."""
    guesses: Scores | None = None
    """A typical value of each feature, with the shape [option, feature]. The search uses it to
    estimate the future cost, which is the score of the words that are still untranslated."""
    account: Callable[[list[int]], Iterable[str]] | None = None
    """A function that describes a translation for `explain`. It gets the indices of the
    translation's options, in order, and returns a few words about each step."""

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
