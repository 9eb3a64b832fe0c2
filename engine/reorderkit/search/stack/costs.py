"""The scorers of one sentence, weighted and summed into the few tables that the search reads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.search.options import Options, span_of
from reorderkit_core import Array, JumpTable, OrientationTable, Scorer
from reorderkit_core.compiled import kernel
from reorderkit_core.hashing import EMPTY_KEY, mix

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
    context: Array
    """For each option, a key of all that the next step needs to know of it."""
    outlook: Array
    """For each option, a guess at the forward score that it has yet to pay."""
    span_ceiling: Array
    """For each span, the most that one of its options can add, with its outlook."""
    future: Array
    """[start, end]: a guess at the score of translating those words."""


def weigh_scorers(
    options: Options, length: int, scorers: Sequence[Scorer], weights: Sequence[Array]
) -> Costs:
    jump = np.zeros((length + 1, length))
    tables = {side: np.zeros((len(options.start) + 1, 2, 4)) for side in ("backward", "forward")}
    rules = set()
    for scorer, own in zip(scorers, weights, strict=True):
        if isinstance(scorer, JumpTable):
            jump += scorer.values @ own
        elif isinstance(scorer, OrientationTable):
            rules.add(RULES[scorer.rule])
            parts = own.reshape(len(scorer.tables), -1)
            for (side, table), part in zip(scorer.tables.items(), parts, strict=True):
                tables[side][:-1, RULES[scorer.rule]] += (table * part)[:, scorer.scheme.grouping]
    backward, forward = tables.values()
    guesses = _guesses(options, backward, forward, bool(rules))
    return Costs(jump, backward, forward, HIERARCHICAL in rules, *guesses)


@kernel
def _guesses(
    options: Options, backward: Array, forward: Array, has_orientations: bool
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
        span_ceiling[span] = max(span_ceiling[span], options.ceiling[option] + orientations)
        span_estimate[span] = max(span_estimate[span], options.estimate[option] + orientations)
    return context, outlook, span_ceiling, _future(options, span_estimate)


@kernel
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
