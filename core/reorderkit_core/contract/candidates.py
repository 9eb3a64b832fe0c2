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
    """The n-best lists of some sentences, end to end. A list's candidates have different words."""

    source: Text
    """A row for each sentence."""
    target: Text
    """A row for each candidate."""
    sentence: Indices
    """For each candidate, its row in `source`. They are sorted by it."""
    phrases: Blocks
    """Those of all candidates, each one's in target order. Their `sentence` is a row of `target`.
    A rule with gaps is none, and a candidate from `propose` is a single one."""
    links: Ragged
    """For each candidate, its sorted (source position, target position) links. One from `propose`
    has none."""

    def __len__(self) -> int:
        return len(self.sentence)

    def consensus(self, scores: Scores) -> Scores:
        """How far each agrees with its list, if a candidate's probability grows as exp(its score).

        Each of its different n-grams adds the probability of the candidates that have it, less a
        half. It is the mean over n from 1 to 4.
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
    """Feature values of whole translations."""

    features: Mapping[str, float]
    """Names and starting weights."""
    values: Scores
    """[candidate, feature]"""
