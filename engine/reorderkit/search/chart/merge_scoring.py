"""Merge classifiers in the chart.

A source slot is a table over the merges. A target slot is a table over the options, because each
item knows the options that its translation starts and ends with.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.search.classifiers import (
    Classifiers,
    arrange,
    ceiling_of,
    numbered_slots,
    score_orientation,
)
from reorderkit_core import Array, MergeClassifier, Sentence
from reorderkit_core.numeric.hashing import mix, row_keys
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import home_slot

FIRST, LAST = 0, 1
_SOURCE = 4
_MEMO = np.dtype([("key", "i8"), ("score", "f8")])
_MEMO_SIZE = 1 << 14


class MergeScoring(NamedTuple):
    classifiers: Classifiers
    reads: Array
    """For each slot, what indexes its table: 2 * block + FIRST or LAST, or _SOURCE."""
    table: Array
    option_keys: Array
    """[FIRST or LAST, option]: a key of all that slots read at that end."""
    merge_keys: Array
    memo: Array
    ceiling: float
    """The most that they can add to a merge."""


def prepare_scoring(
    sentence: Sentence, scorers: Sequence[MergeClassifier], weights: Sequence[Array]
) -> MergeScoring:
    merges, options, slots = sentence.merges(), sentence.options, numbered_slots(scorers)
    parts = merges.blocks()
    reads = np.full(len(slots), _SOURCE)
    table = np.zeros((len(slots), max(len(merges.start), len(options))), np.int64)
    for row, (_, slot) in enumerate(slots):
        if slot.side == "source":
            table[row, : len(merges.start)] = slot.values(sentence, parts[slot.block])
        else:
            reads[row] = 2 * slot.block + (FIRST if slot.place == "first" else LAST)
            table[row, : len(options)] = slot.values(sentence, options)
    ends = [
        table[(reads != _SOURCE) & (reads % 2 == side), : len(options)] for side in (FIRST, LAST)
    ]
    return MergeScoring(
        arrange(scorers, weights),
        reads,
        table,
        np.array([row_keys(read.T) for read in ends]),
        row_keys(table[reads == _SOURCE, : len(merges.start)].T),
        np.zeros(_MEMO_SIZE, _MEMO),
        ceiling_of(scorers, weights),
    )


@inlined
def classifier_state(scoring: MergeScoring, first_option: int, last_option: int) -> int:
    return mix(scoring.option_keys[FIRST, first_option], scoring.option_keys[LAST, last_option])


@inlined
def score_merge(
    scoring: MergeScoring, items: Array, merge: int, order: int, one: int, two: int
) -> float:
    """The classifiers' score. Item `one` is on the left in the source."""
    a, b = items[one], items[two]
    key = mix(mix(mix(scoring.merge_keys[merge], a.classifier_state), b.classifier_state), order)
    memo = scoring.memo[home_slot(key, len(scoring.memo))]
    if memo.key != key:
        columns = (a.first_option, a.last_option, b.first_option, b.last_option, np.int32(merge))
        for slot in range(len(scoring.reads)):
            scoring.classifiers.values[slot] = scoring.table[slot, columns[scoring.reads[slot]]]
        memo.key, memo.score = key, 0.0
        for model in range(len(scoring.classifiers.scale)):
            memo.score += score_orientation(scoring.classifiers, model, order)
    return float(memo.score)
