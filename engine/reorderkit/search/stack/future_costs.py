"""Future costs: what can be said of options and spans before any hypothesis is known."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.options import Options, span_of
from reorderkit.search.scoring import ESTIMATE, MOST
from reorderkit.search.stack.costs import Costs
from reorderkit_core import Array
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, subroutine
from reorderkit_core.toolkit.orientations import DISCONTINUOUS_RIGHT

_OPTION = np.dtype(
    [
        ("estimate", "f8"),  # Its score, with the language models' score of it alone.
        ("outlook", "f8"),  # The best forward score, which it has yet to pay.
        ("orientations", "f8"),  # That, and the best backward score.
        ("context", "i8"),  # A key of all that the next step needs to know of it.
    ]
)


class FutureCosts(NamedTuple):
    options: Array
    span_ceiling: Array
    """For each span, the most that one of its options can add, with its outlook."""
    future: Array
    """[start, end]: an estimate of the score of translating those words."""
    gap: float
    """An estimate of the score of leaving one more gap, beyond its words and the jump back."""


@subroutine
def estimate_future_costs(
    options: Options, costs: Costs, phrases: Array, lm_weights: Array
) -> FutureCosts:
    each, spans = np.empty(len(options.start), _OPTION), len(options.first) - 1
    span_ceiling, span_estimate = np.full(spans, -np.inf), np.full(spans, -np.inf)
    forward_bits, regret = costs.forward.view(np.int64), 0.0
    for option in range(len(each)):
        described, start, end = each[option], options.start[option], options.end[option]
        described.estimate = options.score[option] + costs.called[option, ESTIMATE]
        most = options.score[option] + costs.called[option, MOST]
        for model, weight in enumerate(lm_weights):
            described.estimate += weight * phrases[model, option].alone
            most += weight * phrases[model, option].most if weight >= 0 else np.inf
        described.outlook = _best_orientations(costs.forward, option)
        described.context = mix(mix(EMPTY_KEY, end), start if costs.reads_start else 0)
        for rule in range(1 + costs.tracks_blocks):
            for orientation in range(4):
                described.context = mix(described.context, forward_bits[option, rule, orientation])
        span = span_of(options, start, end - start)
        described.orientations = orientations = (
            _best_orientations(costs.backward, option) + described.outlook
        )
        span_ceiling[span] = max(span_ceiling[span], most + orientations)
        span_estimate[span] = max(span_estimate[span], described.estimate + orientations)
        regret += _discontinuous(costs, option) - orientations
    # A gap forces a jump on some later phrase. Where distance is dear, that already counts for it.
    gap = min(0.0, regret / len(each) / 2 - min(0.0, costs.jump[1, 0]))
    return FutureCosts(each, span_ceiling, _future(options, span_estimate), gap)


@inlined
def _discontinuous(costs: Costs, option: int) -> float:
    total = 0.0
    for rule in range(2):
        total += costs.backward[option, rule, DISCONTINUOUS_RIGHT]
        total += costs.forward[option, rule, DISCONTINUOUS_RIGHT]
    return total


@inlined
def _best_orientations(table: Array, option: int) -> float:
    total = 0.0
    for rule in range(2):
        best = -np.inf
        for orientation in range(4):
            best = max(best, table[option, rule, orientation])
        total += best
    return total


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
