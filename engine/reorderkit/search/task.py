"""Everything that a search is given for one sentence."""

from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit.lm.automaton import Automaton
from reorderkit.search.options import Options
from reorderkit.search.settings import SearchSettings
from reorderkit_core import Array, Scorer, Sentence


@attrs.frozen(eq=False)
class Task:
    sentence: Sentence
    options: Options
    table_scores: Array
    """[option, score of the phrase table]"""
    scorers: Sequence[Scorer]
    scorer_weights: Sequence[Array]
    lm: Automaton
    lm_weights: Array
    settings: SearchSettings
    monotone: bool


def sum_by_row(values: Array, row: Array) -> Array:
    """Sum the values that belong to each derivation. `row` is sorted, and leaves none out."""
    return np.add.reduceat(values, np.flatnonzero(np.diff(row, prepend=-1)), dtype=np.float64)
