"""Callbacks: a plugin's functions, which the search calls. Those of a kind are linked as one."""

import ctypes
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import attrs
import numpy as np

from reorderkit.runtime.progress import log
from reorderkit.search.callbacks import callback_values
from reorderkit.search.decisions import Decision, Evidence, Explained, by_values
from reorderkit.search.found import Found
from reorderkit.search.frames import PlainEntry, compiled_entry, framed
from reorderkit.search.linking import CALLBACK, Callbacks, Linked, no_callbacks
from reorderkit.search.scoring import ESTIMATE, MOST, Weighted
from reorderkit.search.stack.callbacks import replay
from reorderkit.search.task import Task
from reorderkit.systems.checks import blaming
from reorderkit_core import Array, Callback, CoverageCallback, Scorer, StepCallback

AnyCallback = Callback | CoverageCallback | StepCallback
Member = Weighted[AnyCallback]
Kind = TypeVar("Kind", bound=AnyCallback)

_ASKED = 16
"""An explanation looks for vetoes among so many of the next words. Each takes a call in Python."""


def weigh(members: Sequence[Member], task: Task) -> None:
    scoring = task.scoring
    scoring.joins = _linked(_of_kind(Callback, members), task)
    scoring.spans = _linked(_of_kind(CoverageCallback, members), task)
    scoring.steps = _linked(_of_kind(StepCallback, members), task)
    scoring.is_bounded = not scoring.joins.plugins
    for _, scorer, weights in _of_kind(StepCallback, members):
        scoring.is_bounded &= scorer.most is not None and bool((weights >= 0).all())
        for column, values in ((ESTIMATE, scorer.guesses), (MOST, scorer.most)):
            scoring.called[:, column] += 0 if values is None else values @ weights


def features(members: Sequence[Member], found: Found, by_arc: bool) -> Iterator[Array]:
    task, scoring = found.task, found.task.scoring
    options = found.arcs.values["option"].astype(np.int64)
    columns: dict[type, Array] = {}
    if scoring.joins.plugins:
        roots = np.zeros(len(options), bool)
        roots[found.arcs.offsets[1:] - 1] = task.sentence.search == "chart"
        joins = scoring.joins.callbacks
        columns[Callback] = callback_values(joins, options, found.layout.parts, roots)
    if scoring.spans.plugins or scoring.steps.plugins:
        both = scoring.spans.callbacks, scoring.steps.callbacks
        replayed = replay(*both, options, task.options, task.sentence.length)
        columns[CoverageCallback], columns[StepCallback] = replayed
    for _, scorer, weights in members:
        kind = next(kind for kind in columns if isinstance(scorer, kind))
        values, columns[kind] = np.hsplit(columns[kind], [len(weights)])
        yield found.summed(values, by_arc)


def explain(member: Member, found: Found, values: Array) -> Explained:
    scorer, scored = member.scorer, dict(by_values(member, values))
    if isinstance(scorer, Callback):
        yield from scored.items()
        return
    options = found.steps.option.tolist()
    with blaming(member.plugin, "integrate"):
        if isinstance(scorer, CoverageCallback):
            label, notes = "vetoed here", list(_vetoed_words(scorer, found.task, options))
        else:
            label, notes = "by", list(scorer.account(options)) if scorer.account else []
    for arc, note in itertools.zip_longest(found.steps.arc.tolist(), notes[: len(options)]):
        if note:
            decision = scored.get(arc, Decision(member.plugin, 0.0))
            yield arc, attrs.evolve(decision, evidence=(Evidence(label, str(note)),))
        elif arc in scored:
            yield arc, scored[arc]


def upper_bounds(scorer: Scorer) -> Array | None:
    """[option, feature], if it promises any."""
    return scorer.most if isinstance(scorer, StepCallback) else None


def _vetoed_words(scorer: CoverageCallback, task: Task, options: list[int]) -> Iterator[str]:
    """Before each step, the words that could not have been translated in its place."""
    words, covered, last = task.sentence.words, np.zeros(task.sentence.length, bool), (0, 0)
    for option in options:
        left = np.flatnonzero(~covered)[:_ASKED].tolist()
        yield " ".join(words[n] for n in left if _vetoes(scorer, covered, (*last, n, n + 1)))
        last = int(task.options.start[option]), int(task.options.end[option])
        covered[slice(*last)] = True


def _of_kind(kind: type[Kind], members: Sequence[Member]) -> list[Weighted[Kind]]:
    return [
        Weighted(plugin, scorer, weights)
        for plugin, scorer, weights in members
        if isinstance(scorer, kind)
    ]


def _linked(members: Sequence[Member], task: Task) -> Linked:
    plugins, scorers, weights = zip(*members, strict=True) if members else ((), (), ())
    return link(scorers, weights, plugins, task.sentence.length, task.calls_plainly)


def link(
    scorers: Sequence[AnyCallback],
    weights: Sequence[Array],
    plugins: Sequence[str],
    length: int = 0,
    plainly: bool = False,
) -> Linked:
    """`plainly`, even compiled callbacks run as Python."""
    if not scorers:
        return no_callbacks()
    columns, all_weights = [_states(scorer) for scorer in scorers], np.concatenate(weights)
    states, each = np.hstack(columns).astype(np.int32), np.zeros(len(scorers), CALLBACK)
    values, future = np.zeros((2, len(all_weights)))
    slots: list[int] = []
    owned, errors, state, value = [], [], 0, 0
    for number, (scorer, plugin) in enumerate(zip(scorers, plugins, strict=True)):
        ranges = state, state + columns[number].shape[1], value, value + len(scorer.features)
        of_features = slice(*ranges[2:])
        rows = states[-1, slice(*ranges[:2])], values[of_features], future[of_features]
        function, arguments = _call_of(scorer, np.zeros(length, bool), *rows)
        with blaming(plugin, "integrate"):
            frame, (arguments, kind) = len(slots), framed(arguments, slots)
            plain = PlainEntry(getattr(function, "py_func", function), arguments)
            owned.append(plain.made())
            entry = plain_entry = ctypes.cast(owned[-1], ctypes.c_void_p).value
            if hasattr(function, "py_func") and not plainly:
                entry = compiled_entry(function, arguments, kind)
            elif not plainly:
                _warn_of_speed(plugin)
        has_start = getattr(scorer, "start", None) is not None
        each[number] = entry, plain_entry, frame, *ranges, has_start, 0
        errors.append(plain.errors)
        state, value = ranges[1::2]
    callbacks = Callbacks(
        each, state, states.ravel(), all_weights, values, future, np.array(slots, np.int64)
    )
    return Linked(callbacks, plugins, owned, errors)


def _vetoes(scorer: CoverageCallback, covered: Array, step: tuple[int, int, int, int]) -> bool:
    """Asked from Python."""
    judge, (*_, values, future, data) = _call_of(
        scorer, covered, covered, *np.zeros((2, len(scorer.features)))
    )
    return bool(getattr(judge, "py_func", judge)(covered, step, values, future, data))


def _states(scorer: AnyCallback) -> Array:
    if isinstance(scorer, CoverageCallback):
        return np.zeros((3, 0))
    options = scorer.states if isinstance(scorer, Callback) else np.zeros((0, len(scorer.start)))
    start = np.zeros(options.shape[1]) if scorer.start is None else scorer.start
    return np.vstack([options, start, np.zeros((2, options.shape[1]))])


def _call_of(
    scorer: AnyCallback, covered: Array, state: Array, values: Array, future: Array
) -> tuple[Any, tuple[Any, ...]]:
    """The function, and arguments like those that it will get. The last `state` is the output."""
    data = scorer.data
    if not isinstance(data, tuple):
        integers = np.uint64 if data.dtype == np.uint64 else np.int64
        data = data.astype(integers if data.dtype.kind in "iu" else float).ravel()
    if isinstance(scorer, CoverageCallback):
        return scorer.judge, (covered, (0, 0, 0, 0), values, future, data)
    if isinstance(scorer, StepCallback):
        return scorer.step, (covered, state, 0, state, values, data)
    return scorer.join, (state, state, state, values, data)


@functools.cache
def _warn_of_speed(plugin: str) -> None:
    log.warning(f"{plugin} calls back into Python, which is slow. Decorate it with @compiled.")
