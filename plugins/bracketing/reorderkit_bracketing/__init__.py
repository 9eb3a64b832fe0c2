"""Whether two neighbouring source spans merge straight, inverted or not at all.

A classifier that learns from true merges alone is still asked about any two spans. So the chart can
get round its verdict by bracketing the words in another way. This one has a class for such spans.
"""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_bracketing.spans import NEITHER, merge_examples
from reorderkit_core import Blocks, Slot, hookimpl, option

NAME = "bracketing"
_SIZES = (1, 2, 4, 8, 14)
"""The most words of a span in each group of sizes but the last."""
_ITERATIONS = 40


class Size(Slot):
    def __str__(self) -> str:
        return f"b{self.block + 1}.size"

    def values(self, bitext: core.Bitext, blocks: Blocks) -> core.Keys:
        return np.searchsorted(_SIZES, blocks.source_end - blocks.source_start).astype(np.int64)


@attrs.frozen
class Bracketing:
    layers: tuple[core.WordLayer, ...] = option(("word",), "What to read of the source words.")
    likely: float = option(0.03, "Drop links that are weaker; 0 keeps all.", core.between(-1e-9, 1))
    variance: float = option(1.0, "Of the Gaussian prior.", core.above(0))

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name=NAME,
            summary="Straight, inverted or no merge, by MaxEnt on the edges of two source spans.",
            searches=("chart",),
            needs=core.needs_of(self.layers),
        )

    @hookimpl
    def extract_examples(self, batch: core.Batch) -> list[core.Examples]:
        return [merge_examples(core.with_likely_links(batch, self.likely))]

    @hookimpl
    def generate_features(self, model: str) -> list[core.Template]:
        return list(self._templates()) if model == NAME else []

    def _templates(self) -> Iterator[core.Template]:
        """The words on either side of the three edges, and the sizes of the two spans."""
        for layer in self.layers:
            first1, first2 = (Slot("source", "first", layer, block=block) for block in (0, 1))
            last1, last2 = (Slot("source", "last", layer, block=block) for block in (0, 1))
            before, after = attrs.evolve(first1, offset=-1), attrs.evolve(last2, offset=1)
            yield from ((slot,) for slot in (before, first1, last1, first2, last2, after))
            yield from [(before, first1), (last1, first2), (last2, after)]
            yield from [(first1, first2), (last1, last2)]
        size1, size2 = (Size("source", "span", block=block) for block in (0, 1))
        last1, last2 = (Slot("source", "last", block=block) for block in (0, 1))
        yield from [(size1, size2), (size1, last1), (size2, last1), (size2, last2)]

    @hookimpl
    def score_orientations(self, events: core.Events) -> core.Estimator:
        return core.MaxEnt.fit(events, variance=self.variance, iterations=_ITERATIONS)

    @hookimpl
    def integrate(
        self, sentence: core.Sentence, models: Mapping[str, core.Fitted]
    ) -> list[core.Scorer]:
        """The log-probability that the spans merge at all, and that of the order if they do."""
        parts = sentence.merges().blocks()
        orders = models["merge"].log_probabilities(sentence, *parts)[:, :NEITHER]
        merges = np.logaddexp(*orders.T)[:, None].repeat(NEITHER, axis=1)
        values = np.stack([merges, orders - merges], axis=2)
        return [core.MergeTable({"merges": 0.5, "order": 0.25}, values)]
