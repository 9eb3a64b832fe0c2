"""Aligns both directions at once, and joins them."""

import functools
import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from reorderkit.runtime import progress
from reorderkit.runtime.threads import thread_count
from reorderkit.training.alignment.counts import Counts
from reorderkit.training.alignment.joining import joined
from reorderkit.training.alignment.sampling import Buffers, Posteriors, Stage, draw, jump_chances
from reorderkit.training.alignment.spelling import Spelling
from reorderkit_core import Array, Ragged, Text

SWEEPS = {
    Stage(has_jumps=False, has_fertility=False): 8,
    Stage(has_jumps=True, has_fertility=False): 2,
    Stage(has_jumps=True, has_fertility=True): 4,
}
"""The sweeps of each stage: IBM model 1, the HMM, and the HMM with fertility."""
READING_OFF = Stage(has_jumps=True, has_fertility=True, averages=16)
MAX_CHAINS, CHAIN_CELLS, CHAIN_SENTENCES = 5, 12_000_000, 21_000
"""A small text is sampled several times, and the links' probabilities are averaged. All chains
together have at most CHAIN_CELLS possible links and CHAIN_SENTENCES sentence pairs."""
MAX_CELLS_FOR_STEMS = 60_000_000
"""A text with more possible links than this is aligned by whole words, in half the time."""
BLOCKS = 32
"""The counts are brought up to date so many times a sweep. A block takes every 32nd sentence, so
that those of one document, which share rare words, see each other's links."""
_SENTENCES_A_THREAD = 20
"""Below this many sentences, a thread costs more than it saves."""


def align(source: Text, target: Text, seed: int, jobs: int | None) -> Ragged:
    """For each sentence pair, its sorted (source, target) links."""
    size, cells = source.words.size, source.words.lengths * target.words.lengths
    blocks = [np.arange(first, size, BLOCKS) for first in range(min(BLOCKS, size))]
    threads = min(thread_count(jobs), 1 + len(blocks[0]) // _SENTENCES_A_THREAD)
    chains = int(np.clip(min(CHAIN_CELLS // cells.sum(), CHAIN_SENTENCES // size), 1, MAX_CHAINS))
    has_stems = cells.sum() <= MAX_CELLS_FOR_STEMS
    spellings = [Spelling.of(text.vocabulary.words, has_stems) for text in (source, target)]
    sums = Ragged.cut(np.zeros(cells.sum() if chains > 1 else 0, np.float32), cells)
    sweeps = [*(stage for stage, count in SWEEPS.items() for _ in range(count)), READING_OFF]
    random = np.random.default_rng(seed % 2**64)
    with (
        progress.task("Aligning words", chains * len(sweeps) * len(blocks)) as advance,
        ThreadPoolExecutor(threads) as pool,
    ):
        for chain in range(1, chains + 1):
            counts = Counts(source.words, target.words, spellings)
            per_thread = [Buffers.of(counts.longest) for _ in range(threads)]
            for block in blocks:
                counts.take_in(block)
            seeds = random.integers(2**62, size=len(sweeps))
            for (stage, sweep_seed), block in itertools.product(
                zip(sweeps, seeds, strict=True), blocks
            ):
                state = counts.sides, counts.pairs, jump_chances(counts.sides, stage)
                draw_part = functools.partial(
                    draw, *state, stage, sweep_seed, Posteriors(sums, chain)
                )
                parts = np.array_split(block, threads)
                list((pool.map if threads > 1 else map)(draw_part, per_thread, parts))
                if not stage.averages:
                    counts.take_in(block)
                advance()
    links = joined(*counts.sides, counts.longest)
    if len(links.values):
        return links
    progress.log.warning("the text is too small to align, so its words are linked in order.")
    rows = list(map(_diagonal, source.words.lengths, target.words.lengths))
    return Ragged.cut(np.concatenate(rows).astype(np.int32), np.array(list(map(len, rows))))


def _diagonal(source_length: int, target_length: int) -> Array:
    steps = np.arange(max(source_length, target_length))
    return np.outer(steps, (source_length, target_length)) // len(steps)
