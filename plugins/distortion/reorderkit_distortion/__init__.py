"""The distance-based reordering model (Koehn, Och and Marcu 2003; Xiong, Liu and Lin 2006)."""

import attrs
import numpy as np

from reorderkit_core import Description, JumpTable, MergeTable, Scorer, Sentence, hookimpl


@attrs.frozen
class Distortion:
    @hookimpl
    def describe(self) -> Description:
        return Description(
            name="distortion",
            summary="A cost for each source word that is jumped over or inverted.",
            paper="Koehn, Och and Marcu 2003; Xiong, Liu and Lin 2006",
        )

    @hookimpl
    def integrate(self, sentence: Sentence) -> list[Scorer]:
        if sentence.search == "stack":
            return [JumpTable({"distance": 0.3}, -JumpTable.distances(sentence.length)[:, :, None])]
        merges = sentence.merges()
        words = np.outer(merges.end - merges.start, [0, 1])  # |A1| + |A2|, if inverted.
        return [MergeTable({"distance": 0.3}, -words[:, :, None])]
