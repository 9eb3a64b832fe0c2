"""Finished translations, for a second pass over them."""

from collections.abc import Mapping

import attrs

from reorderkit_core.contract.data import Blocks, Text
from reorderkit_core.numeric.arrays import Indices, Ragged, Scores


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


@attrs.frozen(eq=False)
class Rescoring:
    """Feature values of whole translations."""

    features: Mapping[str, float]
    """Names and starting weights."""
    values: Scores
    """[candidate, feature]"""
