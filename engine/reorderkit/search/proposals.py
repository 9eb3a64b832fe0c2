"""Weighing a plugin's own translations against the best of the search's.

A network scores what it wrote itself far above all else, right or wrong. One set of weights cannot
both rank the search's list by that score and see through it. So a proposal has weights of its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.model.model import LM, WORD_PENALTY
from reorderkit.model.reordering.second_pass import OF_LMS, OWN, PROPOSED
from reorderkit_core import Array


class Proposals(NamedTuple):
    """Where their features lie among a model's."""

    own: int
    is_theirs: Array
    compared: Array
    differences: Array
    """For each of the `compared` columns, the one that its difference goes to."""

    @staticmethod
    def among(names: Sequence[str]) -> "Proposals | None":
        if OWN not in names:
            return None
        column = {name: n for n, name in enumerate(names)}
        pairs = [(n, column[OF_LMS]) for n in range(column[f"{LM}0"], column[WORD_PENALTY])]
        pairs += [
            (n, column[f"{PROPOSED}.{name}"])
            for name, n in column.items()
            if f"{PROPOSED}.{name}" in column
        ]
        is_theirs = np.array([name.startswith(f"{PROPOSED}.") for name in names])
        return Proposals(column[OWN], is_theirs, *np.array(pairs).T)

    def against_best(self, features: Array, weights: Array) -> Array:
        """One list's features, in which each proposal has those of the search's best by `weights`.

        What it differs by goes to the proposals' columns. It may have been set against another.
        """
        is_own, features = features[:, self.own] > 0, np.array(features)
        scores = np.where(is_own, -np.inf, np.einsum("cf,f->c", features, weights))
        best = features[np.argmax(scores)]
        for row in (features[number] for number in np.flatnonzero(is_own)):
            np.add.at(row, self.differences, (row - best)[self.compared])
            row[~self.is_theirs] = best[~self.is_theirs]
        return features
