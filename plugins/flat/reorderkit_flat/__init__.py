"""The flat reordering model (Xiong, Liu and Lin 2006, section 2.1)."""

from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from reorderkit_core import (
    Batch,
    Description,
    Estimator,
    Events,
    Examples,
    Fitted,
    JumpTable,
    MergeTable,
    RelativeFrequency,
    Scorer,
    Sentence,
    Template,
    between,
    hookimpl,
    option,
    steps_in,
)

NAME = "flat"


@attrs.frozen
class Flat:
    p: float | Literal["estimate"] = option(
        0.95, "The probability of keeping the order, or 'estimate' to count it.", between(0, 1)
    )

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name=NAME,
            summary="One probability for keeping the order, and the rest for changing it.",
            paper="Wu 1996; Xiong, Liu and Lin 2006",
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        """One example for each step from an aligned target word to the next.

        In a bracketing of single words, each such step is one merge: inverted if it moves left.
        """
        if self.p != "estimate":
            return []
        left, reached = steps_in(batch)
        # Counting only aligned words keeps a step over an unaligned one monotone.
        aligned = np.unique(batch.starts(batch.link_blocks())[0])
        start, end = (
            np.searchsorted(aligned, batch.starts(blocks)[0]) for blocks in (left, reached)
        )
        move = (end - start)[end != start]
        changed = move != 1 if batch.search == "stack" else move < 0
        return [Examples("order", ("kept", "changed"), (reached[end != start],), changed)]

    @hookimpl
    def generate_features(self, model: str) -> list[Template]:
        return [()] if model == NAME else []

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        return RelativeFrequency.fit(events)

    @hookimpl
    def integrate(self, sentence: Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        if self.p == "estimate":
            kept, changed = models["order"].log_probabilities(sentence, sentence.options[:1])[0]
        else:
            kept, changed = np.log([self.p, 1 - self.p])
        if sentence.search == "chart":
            values = np.tile([kept, changed], (len(sentence.merges().start), 1))
            return [MergeTable({"order": 0.3}, values[:, :, None])]
        values = np.where(JumpTable.distances(sentence.length) == 0, kept, changed)
        return [JumpTable({"order": 0.3}, values[:, :, None])]
