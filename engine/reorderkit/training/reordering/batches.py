"""The batches of an aligned corpus that plugins extract examples from."""

import functools

import attrs
import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.phrases.extraction import extract_blocks
from reorderkit_core import Batch, Blocks, Search


@attrs.frozen(eq=False, slots=False)
class CorpusBatch(Batch):
    limits: PhraseLimits

    @staticmethod
    def of(
        corpus: ParallelText, rows: range, search: Search, limits: PhraseLimits
    ) -> "CorpusBatch":
        part = corpus.take(np.array(rows, np.int64))
        assert part.links is not None
        return CorpusBatch(part.source, part.target, part.links, search, limits)

    def phrase_pairs(self) -> Blocks:
        return self._phrase_pairs

    def blocks(self) -> Blocks:
        return extract_blocks(self.source.words, self.target.words, self.links)

    @functools.cached_property
    def _phrase_pairs(self) -> Blocks:
        return extract_blocks(self.source.words, self.target.words, self.links, self.limits)
