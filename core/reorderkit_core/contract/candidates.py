"""Finished translations, for a second pass over them."""

from collections.abc import Mapping

import attrs
import numpy as np

from reorderkit_core.contract.data import Blocks, Text
from reorderkit_core.numeric.arrays import Indices, Ragged, Scores
from reorderkit_core.numeric.hashing import row_keys, span_keys

_ORDER = 4


@attrs.frozen(eq=False)
class Candidates:
    """The n-best lists of several sentences, one list after another.

    A candidate is one translation in a list. No two candidates in a list have the same words.
    """

    source: Text
    """The source text, with a row for each sentence."""
    target: Text
    """The translations, with a row for each candidate."""
    sentence: Indices
    """For each candidate, the row of its sentence in `source`. The candidates are sorted by it."""
    phrases: Blocks
    """The phrase pairs of all candidates, in target order within each candidate. Here
    `phrases.sentence` is a row of `target`. Rules with gaps are not listed, and a candidate from
    `propose` is a single phrase pair."""
    links: Ragged
    """A row for each candidate, with its links as sorted (source position, target position) pairs.
    A candidate from `propose` has no links."""

    def __len__(self) -> int:
        return len(self.sentence)

    def consensus(self, scores: Scores) -> Scores:
        """Return how well each candidate's n-grams agree with the candidates of its list.

        Within a list, a candidate's probability is proportional to the exponential of its score in
        `scores`. An n-gram's value is p - 0.5, where p is the total probability of the candidates
        that contain it. A candidate's result is the sum of the values of its distinct n-grams of 1
        to 4 words, divided by 4.
        """
        words, best = self.target.words, np.full(self.source.words.size, -np.inf)
        np.maximum.at(best, self.sentence, scores)
        shares = np.exp(scores - best[self.sentence])
        shares /= np.bincount(self.sentence, shares)[self.sentence]
        total, candidate = np.zeros(len(self)), words.row_of_value
        for size in range(1, _ORDER + 1):
            starts = np.flatnonzero(
                np.arange(len(candidate)) + size <= words.offsets[candidate + 1]
            )
            owner, keys = candidate[starts], span_keys(words.values, starts, starts + size)
            once = np.unique(row_keys(np.column_stack([owner, keys])), return_index=True)[1]
            of_list = row_keys(np.column_stack([self.sentence[owner], keys])[once])
            ngram, owner = np.unique(of_list, return_inverse=True)[1], owner[once]
            total += np.bincount(owner, np.bincount(ngram, shares[owner])[ngram] - 0.5, len(self))
        return total / _ORDER


@attrs.frozen(eq=False)
class Rescoring:
    """The feature values of whole translations, which the hook `rescore` returns."""

    features: Mapping[str, float]
    """The name and the starting weight of each feature."""
    values: Scores
    """The feature values. Their shape is [candidate, feature]."""
