"""Lexicalized reordering models learned from reordering graphs (Su et al. 2010).

Its other options, its templates and its estimator (equation 2) are those of `Lexicalized`.
"""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from reorderkit_core import (
    Array,
    Batch,
    Claim,
    Description,
    Examples,
    Fitted,
    Lexicalized,
    Scorer,
    Sentence,
    at_least,
    hookimpl,
    option,
)
from reorderkit_reordering_graph.graph import BACKWARD, FORWARD, fractional_counts, link_nodes

PAPER = "Su, Liu, Lü, Mi and Liu 2010"
CLAIM = Claim(
    paper=PAPER, baseline="lexicalized_msd", gain=(0.6, 1.42), corpus="NIST, Chinese to English"
)


@attrs.frozen
class ReorderingGraph(Lexicalized):
    smoothing: float = option(0.05, "Added to every count, most of which are small.", at_least(0))
    rule: Literal["adjacent", "hierarchical"] = option(
        "adjacent", "Compare a phrase with its neighbour, or with blocks of any length."
    )

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name="reordering_graph",
            summary="Lexicalized orientations, counted over all segmentations of each pair.",
            paper=PAPER,
            claims=(CLAIM,) if self.direction == "bidirectional" else (),
            searches=("stack",),
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        counts = pair_counts(batch)
        if self.rule == "hierarchical":
            # The orientation is then the same on all paths, and counts by their share.
            return self.examples_among(batch, batch.blocks(), counts[:, BACKWARD].sum(axis=1))
        examples = []
        for direction in self.directions:
            of_direction = counts[:, BACKWARD if direction == "backward" else FORWARD]
            # Every pair is listed once at least, even if its share has underflowed.
            pair, orientation = np.nonzero(
                (of_direction > 0) | (of_direction == of_direction.max(axis=1, keepdims=True))
            )
            pairs = batch.phrase_pairs()[pair]
            examples.append(
                self.examples(direction, pairs, orientation, of_direction[pair, orientation])
            )
        return examples

    @hookimpl
    def integrate(self, sentence: Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        return [self.table(sentence, models, self.rule)]


def pair_counts(batch: Batch) -> Array:
    """[phrase pair, direction, orientation]: the share of its sentence's paths."""
    pairs = batch.phrase_pairs()
    order = np.lexsort((pairs.target_start, pairs.sentence))
    spans, counts = pairs.matrix()[:, 1:], np.empty((len(pairs), 2, 4))
    bounds = np.searchsorted(pairs.sentence, np.arange(1, batch.links.size))
    lengths = batch.source.words.lengths, batch.target.words.lengths
    for rows, n, m in zip(np.split(order, bounds), *lengths, strict=True):
        nodes = np.concatenate([[(-1, 0, -1, 0)], spans[rows], [(n, n + 1, m, m + 1)]])
        counts[rows] = fractional_counts(nodes, link_nodes(nodes))[1:-1]
    return counts
