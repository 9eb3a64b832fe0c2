"""The scorers of one sentence, weighted and summed into the few tables that the search reads."""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton, ceiling, score_words
from reorderkit.search.options import Options, span_of
from reorderkit.search.task import Task
from reorderkit_core import Array, JumpTable, OrientationTable
from reorderkit_core.hashing import EMPTY_KEY, mix
from reorderkit_core.kernels import kernel, subroutine

ADJACENT, HIERARCHICAL = 0, 1
RULES = {"adjacent": ADJACENT, "hierarchical": HIERARCHICAL}


class Costs(NamedTuple):
    jump: Array
    """[end of the previous phrase, start of the next]"""
    backward: Array
    """[option, rule, orientation]"""
    forward: Array
    """The same, with a last row of zeros for the start of the sentence."""
    tracks_blocks: bool
    """Some scorer has the hierarchical rule, so the shift-reduce stack is part of the state."""
    estimate: Array
    """For each option, its score with the language models' score of it alone."""
    ceiling: Array
    """The same with the most that the language models give in any context."""
    context: Array
    """For each option, a key of all that the next step needs to know of it."""
    outlook: Array
    """For each option, a guess at the forward score that it has yet to pay."""
    span_ceiling: Array
    """For each span, the most that one of its options can add, with its outlook."""
    future: Array
    """[start, end]: a guess at the score of translating those words."""


def weigh_scorers(task: Task) -> Costs:
    options, length = task.options, task.sentence.length
    jump = np.zeros((length + 1, length))
    tables = {side: np.zeros((len(options.start) + 1, 2, 4)) for side in ("backward", "forward")}
    rules = set()
    for scorer, own in zip(task.scorers, task.scorer_weights, strict=True):
        if isinstance(scorer, JumpTable):
            jump += scorer.values @ own
        elif isinstance(scorer, OrientationTable):
            rules.add(RULES[scorer.rule])
            parts = own.reshape(len(scorer.tables), -1)
            for (side, table), part in zip(scorer.tables.items(), parts, strict=True):
                tables[side][:-1, RULES[scorer.rule]] += (table * part)[:, scorer.scheme.grouping]
    backward, forward = tables.values()
    estimate, most = _out_of_context(options, task.lm, task.weights.lm)
    guesses = _guesses(options, estimate, most, backward, forward, bool(rules))
    return Costs(jump, backward, forward, HIERARCHICAL in rules, estimate, most, *guesses)


@kernel
def _out_of_context(options: Options, lm: Automaton, weights: Array) -> tuple[Array, Array]:
    estimate, most, words = options.score.copy(), options.score.copy(), options.words
    for option in range(len(estimate)):
        for model, weight in enumerate(weights):
            estimate[option] += weight * score_words(lm, lm.models[model].root, words, option)[0]
            most[option] += weight * ceiling(lm, model, words, option) if weight >= 0 else np.inf
    return estimate, most


@kernel
def _guesses(
    options: Options,
    estimate: Array,
    most: Array,
    backward: Array,
    forward: Array,
    has_orientations: bool,
) -> tuple[Array, Array, Array, Array]:
    count, spans = len(options.start), len(options.first) - 1
    context, outlook = np.empty(count, np.int64), np.empty(count)
    span_ceiling, span_estimate = np.full(spans, -np.inf), np.full(spans, -np.inf)
    forward_bits = forward.view(np.int64)
    for option in range(count):
        start, end = options.start[option], options.end[option]
        key = mix(mix(EMPTY_KEY, end), start if has_orientations else 0)
        best_backward = outlook[option] = 0.0
        for rule in range(2):
            most_backward = most_forward = -np.inf
            for orientation in range(4):
                key = mix(key, forward_bits[option, rule, orientation])
                most_backward = max(most_backward, backward[option, rule, orientation])
                most_forward = max(most_forward, forward[option, rule, orientation])
            best_backward += most_backward
            outlook[option] += most_forward
        context[option] = key
        span = span_of(options, start, end - start)
        orientations = best_backward + outlook[option]
        span_ceiling[span] = max(span_ceiling[span], most[option] + orientations)
        span_estimate[span] = max(span_estimate[span], estimate[option] + orientations)
    return context, outlook, span_ceiling, _future(options, span_estimate)


@subroutine
def _future(options: Options, span_estimate: Array) -> Array:
    length = len(span_estimate) // options.longest
    future = np.zeros((length + 1, length + 1))
    for start in range(length - 1, -1, -1):
        for end in range(start + 1, length + 1):
            best = -np.inf
            for size in range(1, min(options.longest, end - start) + 1):
                first_phrase = span_estimate[span_of(options, start, size)]
                best = max(best, first_phrase + future[start + size, end])
            future[start, end] = best
    return future
