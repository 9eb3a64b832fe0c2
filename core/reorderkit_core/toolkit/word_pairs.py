"""Scorers for the order of each two source words, in either search.

Putting word i before word j costs what j before i is more likely by. So the likelier order of each
pair is free, and what is still to come needs no future cost.
"""

from typing import Any

import numpy as np

from reorderkit_core.contract.data import Sentence
from reorderkit_core.contract.scorers import Scorer
from reorderkit_core.contract.tables import MergeTable, OptionTable
from reorderkit_core.numeric.arrays import Array, Ragged, Scores
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.toolkit.callbacks import CoverageCallback

_UNIT = 2.0**-30
"""Of the costs in the search. Sums of integers compile to vector instructions."""


def pair_scorers(sentence: Sentence, before: Scores, weight: float) -> list[Scorer]:
    """Return scorers that penalise putting any two source words in their less likely order.

    `before` is as in `OrderTables`. The feature `pairs` scores two words in different phrases, and
    the feature `inside` scores two words in the same phrase. Both start with the given `weight`.
    """
    costs = np.maximum(0, before.T - before).astype(float)
    options = sentence.options
    inside = _inside(costs, options.source_start, options.source_end, sentence.inner_links())
    inner = OptionTable({"inside": weight}, -inside[:, None])
    if sentence.search == "stack":
        sums = np.pad(np.rint(costs / _UNIT).astype(np.int64).cumsum(0), ((1, 0), (0, 0)))
        return [CoverageCallback({"pairs": weight}, _passed, (sums,)), inner]
    sums, (start, split, end) = np.pad(costs.cumsum(0).cumsum(1), (1, 0)), sentence.merges()
    straight = sums[split, end] - sums[start, end] - sums[split, split] + sums[start, split]
    inverted = sums[end, split] - sums[end, start] - sums[split, split] + sums[split, start]
    return [
        MergeTable({"pairs": weight}, -np.stack([straight, inverted], 1)[:, :, None]),
        inner,
    ]


@kernel
def _passed(covered: Array, step: Any, values: Array, future: Array, data: Any) -> None:
    """The span comes before every word that is left."""
    (sums,), (_, _, start, end), total = data, step, 0
    with_span, without = sums[end], sums[start]
    for word in range(len(covered)):
        total += 0 if covered[word] else with_span[word] - without[word]
    for word in range(start, end):
        total -= with_span[word] - without[word]
    values[0] = -total * _UNIT


@kernel
def _inside(costs: Array, starts: Array, ends: Array, links: Ragged) -> Array:
    """The cost of the pairs in each option that its links put in an order."""
    totals, places = np.zeros(len(starts)), np.empty(len(costs), np.int64)
    for option, start in enumerate(starts):
        size = ends[option] - start
        places[:size] = -1
        for link in range(links.offsets[option + 1] - 1, links.offsets[option] - 1, -1):
            places[links.values[link, 0]] = links.values[link, 1]
        for i in range(size):
            for j in range(size):
                totals[option] += costs[start + i, start + j] * (0 <= places[i] < places[j])
    return totals
