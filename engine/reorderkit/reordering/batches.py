"""An aligned corpus, cut into the batches that plugins extract examples from."""

import functools
from collections.abc import Iterator

import attrs
import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.phrases.extraction import PhraseLimits, extract_blocks
from reorderkit_core import Batch, Blocks, Search

BATCH_SIZE = 5000


@attrs.frozen(eq=False, slots=False)
class CorpusBatch(Batch):
    limits: PhraseLimits

    def phrase_pairs(self) -> Blocks:
        return self._phrase_pairs

    def blocks(self, loose: bool = True) -> Blocks:
        return extract_blocks(self.source.words, self.target.words, self.links, loose=loose)

    @functools.cached_property
    def _phrase_pairs(self) -> Blocks:
        return extract_blocks(self.source.words, self.target.words, self.links, self.limits)


def batch_count(corpus: ParallelText) -> int:
    return -(-corpus.size // BATCH_SIZE)


def batches(corpus: ParallelText, search: Search, limits: PhraseLimits) -> Iterator[Batch]:
    for first in range(0, corpus.size, BATCH_SIZE):
        part = corpus.take(np.arange(first, min(first + BATCH_SIZE, corpus.size)))
        assert part.links is not None
        yield CorpusBatch(part.source, part.target, part.links, search, limits)
