"""The grammar's glue.

Serial glue is charged as in Moses, where the sentence is `<s>`, a row of glued blocks and `</s>`:
each block costs one glue rule, which counts as a phrase, and each end a phrase and a word.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from reorderkit.search.decisions import Explained, by_values
from reorderkit.search.found import Found
from reorderkit.search.scoring import Weighted
from reorderkit.search.task import Task
from reorderkit_core import Array, Grammar
from reorderkit_core.contract.grammar import is_grammar

_ENDS = 2


def weigh(members: Sequence[Weighted[Grammar]], task: Task) -> None:
    for _, grammar, weights in members:
        glue = weights * grammar.count
        if grammar.glue == "serial":
            glue += task.weights.phrase
            task.scoring.goal = glue[0] + _ENDS * (task.weights.phrase - task.weights.word)
        task.scoring.merges += glue


def features(members: Sequence[Weighted[Grammar]], found: Found, by_arc: bool) -> Iterator[Array]:
    for _, grammar, weights in members:
        values = found.zeros(len(weights))
        values[found.merges.arc, found.merges.order] = grammar.count
        values[found.arcs.offsets[1:] - 1] = grammar.count * (grammar.glue == "serial")
        yield found.summed(values, by_arc)


def explain(member: Weighted[Grammar], _found: Found, values: Array) -> Explained:
    return by_values(member, values)


def glue_counts(found: Found) -> tuple[int, Array | int]:
    """The words and phrases that the penalties count beyond those of the options."""
    scorers = (member.scorer for member in found.task.scorers)
    if not any(is_grammar(scorer) and scorer.glue == "serial" for scorer in scorers):
        return 0, 0
    merges = np.bincount(found.arcs.row_of_value[found.merges.arc], minlength=found.arcs.size)
    return _ENDS, merges + 1 + _ENDS
