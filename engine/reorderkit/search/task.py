"""Everything that a search is given for one sentence."""

from collections.abc import Sequence
from typing import TypeVar

import attrs
import numpy as np

from reorderkit.lm.automaton import Automaton
from reorderkit.search.forest import NONE
from reorderkit.search.options import Options
from reorderkit.search.sentence import InputSentence
from reorderkit.search.settings import SearchSettings
from reorderkit_core import Array, Bitext, Ragged, Scorer

Kind = TypeVar("Kind", bound=Scorer)


@attrs.frozen(eq=False)
class Task:
    sentence: InputSentence
    options: Options
    table_scores: Array
    """[option, score of the phrase table]"""
    scorers: Sequence[Scorer]
    scorer_weights: Sequence[Array]
    lm: Automaton
    lm_weights: Array
    settings: SearchSettings
    monotone: bool

    def weighted(self, kind: type[Kind]) -> tuple[list[Kind], list[Array]]:
        """The scorers of one kind, and their weights."""
        pairs = zip(self.scorers, self.scorer_weights, strict=True)
        found = [(scorer, weights) for scorer, weights in pairs if isinstance(scorer, kind)]
        return [scorer for scorer, _ in found], [weights for _, weights in found]

    def as_bitext(self, derivations: Ragged) -> tuple[Bitext, Array]:
        """Derivations as sentence pairs, and how many target words come before each arc.

        A dropped unknown word keeps its place here, as it does for classifiers in the search.
        """
        option, options = derivations.values["option"], self.sentence.options
        start, end = options.target_start[option], options.target_end[option]
        words = Ragged.gather(
            self.sentence.target.words.values, start, np.where(option == NONE, start, end)
        )
        first = words.offsets[derivations.offsets]
        target = attrs.evolve(self.sentence.target, words=Ragged(words.values, first))
        source = self.sentence.source.take(np.zeros(derivations.size, np.int64))
        return Bitext(source, target), words.offsets[:-1] - first[derivations.row_of_value]


def sum_by_row(values: Array, row: Array, rows: int) -> Array:
    """Sum the values that belong to each derivation. `row` is sorted."""
    sums, first = np.zeros((rows, *values.shape[1:])), np.flatnonzero(np.diff(row, prepend=-1))
    if len(first):
        sums[row[first]] = np.add.reduceat(values, first, dtype=np.float64)
    return sums
