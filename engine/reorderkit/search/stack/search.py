"""The stack search as the decoder sees it: scorers in, a forest and feature values out."""

from collections.abc import Sequence

import numpy as np

from reorderkit.search.forest import NONE, Forest
from reorderkit.search.stack.beam import LABEL_BITS, search_stacks
from reorderkit.search.stack.candidates import MEMO, MEMO_SIZE, Problem
from reorderkit.search.stack.costs import weigh_scorers
from reorderkit.search.task import Task, sum_by_row
from reorderkit_core import Array, JumpTable, OrientationTable, Ragged


def search(task: Task, keep_all: bool) -> Forest:
    length, settings = task.sentence.length, task.settings
    costs = weigh_scorers(task.options, length, task.scorers, task.scorer_weights)
    limit = length if settings.distortion_limit < 0 else min(settings.distortion_limit, length)
    problem = Problem(task.options, costs, task.lm, task.lm_weights, np.zeros(MEMO_SIZE, MEMO))
    return search_stacks(
        problem, settings.beam, settings.margin, 0 if task.monotone else limit, keep_all
    )


def scorer_features(task: Task, derivations: Ragged) -> Sequence[Array]:
    """For each scorer, [derivation, feature]. `derivations` has rows of arcs in target order."""
    arcs, row = derivations.values, derivations.row_of_value
    # Before a derivation's first phrase comes the arc of the empty hypothesis, which has no option.
    is_phrase = np.flatnonzero(arcs["option"] != NONE)
    option, previous = arcs["option"][is_phrase], arcs["option"][is_phrase - 1]
    label, row, follows = arcs["label"][is_phrase], row[is_phrase], previous != NONE
    features = []
    for scorer in task.scorers:
        if isinstance(scorer, JumpTable):
            end = np.where(follows, task.options.end[previous], 0)
            values = scorer.values[end, task.options.start[option]]
        else:
            assert isinstance(scorer, OrientationTable)
            values = np.zeros((len(option), len(scorer.tables), len(scorer.scheme.classes)))
            for side, (direction, table) in enumerate(scorer.tables.items()):
                part = 0 if scorer.rule == "adjacent" else 1 if direction == "backward" else 2
                chosen = scorer.scheme.classify(label >> (part * LABEL_BITS) & 3)
                if direction == "backward":
                    scores = table[option, chosen]
                else:
                    scores = table[previous, chosen] * follows
                values[np.arange(len(option)), side, chosen] = scores
        features.append(sum_by_row(values.reshape(len(option), -1), row))
    return features
