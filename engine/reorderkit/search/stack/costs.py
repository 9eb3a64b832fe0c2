"""The scorers of one sentence, weighted and summed into the few tables that the search reads."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.task import Task
from reorderkit_core import Array, JumpTable, OrientationTable
from reorderkit_core.kernels import kernel

ADJACENT, HIERARCHICAL = 0, 1
RULES = {"adjacent": ADJACENT, "hierarchical": HIERARCHICAL}


class Costs(NamedTuple):
    jump: Array
    """[end of the previous phrase, start of the next]"""
    backward: Array
    """[option, rule, orientation]"""
    forward: Array
    """The same, with a last row of zeros for the start of the sentence."""
    has_orientations: bool
    tracks_blocks: bool
    """Some scorer has the hierarchical rule, so the shift-reduce stack is part of the state."""


def weigh_scorers(task: Task) -> Costs:
    count, length = len(task.options.start), task.sentence.length
    jump = np.zeros((length + 1, length))
    sums = {side: np.zeros((count + 1, 2, 4)) for side in ("backward", "forward")}
    rules = set()
    for scorer, own in zip(task.scorers, task.scorer_weights, strict=True):
        if isinstance(scorer, JumpTable):
            jump += scorer.values @ own
        elif isinstance(scorer, OrientationTable):
            rule, grouping = RULES[scorer.rule], np.array(scorer.scheme.grouping)
            rules.add(rule)
            parts = own.reshape(len(scorer.tables), -1)
            for (side, table), part in zip(scorer.tables.items(), parts, strict=True):
                _add(sums[side], rule, np.ascontiguousarray(table, np.float64), part, grouping)
    return Costs(jump, sums["backward"], sums["forward"], bool(rules), HIERARCHICAL in rules)


@kernel
def _add(sums: Array, rule: int, table: Array, weights: Array, grouping: Array) -> None:
    for option in range(len(table)):
        for orientation, column in enumerate(grouping):
            sums[option, rule, orientation] += weights[column] * table[option, column]
