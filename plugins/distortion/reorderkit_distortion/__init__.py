"""The distance-based reordering model (Koehn, Och and Marcu 2003)."""

import attrs

from reorderkit_core import Description, JumpTable, Scorer, Sentence, hookimpl


@attrs.frozen
class Distortion:
    @hookimpl
    def describe(self) -> Description:
        return Description(
            name="distortion",
            summary="A cost for each source word that is jumped over.",
            paper="Koehn, Och and Marcu 2003",
            searches=("stack",),
        )

    @hookimpl
    def integrate(self, sentence: Sentence) -> list[Scorer]:
        return [JumpTable({"distance": 0.3}, -JumpTable.distances(sentence.length)[:, :, None])]
