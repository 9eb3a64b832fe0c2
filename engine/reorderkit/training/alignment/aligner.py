"""Aligns both directions at once, and joins them."""

import functools
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from reorderkit.runtime import progress
from reorderkit.runtime.threads import thread_count
from reorderkit.training.alignment.counts import Counts
from reorderkit.training.alignment.joining import joined
from reorderkit.training.alignment.sampling import Buffers, Stage, draw, jump_chances
from reorderkit_core import Array, Ragged

SWEEPS = {
    Stage(has_jumps=False, has_fertility=False): 8,
    Stage(has_jumps=True, has_fertility=False): 2,
    Stage(has_jumps=True, has_fertility=True): 4,
}
"""The sweeps of each stage: IBM model 1, the HMM, and the HMM with fertility."""
READING_OFF = Stage(has_jumps=True, has_fertility=True, averages=16)
MOST_REPEATS, SMALL = 3, 12_000_000
"""A text with fewer pairs of words than this gets more sweeps, which cost it little."""
BLOCKS = 32
"""The counts are brought up to date so many times a sweep. A block takes every 32nd sentence, so
that those of one document, which share rare words, see each other's links."""
_SENTENCES_A_THREAD = 20
"""Below this many sentences, a thread costs more than it saves."""


def align(source: Ragged, target: Ragged, seed: int, jobs: int | None) -> Ragged:
    """For each sentence pair, its sorted (source, target) links."""
    blocks = [np.arange(first, source.size, BLOCKS) for first in range(min(BLOCKS, source.size))]
    threads = min(thread_count(jobs), 1 + len(blocks[0]) // _SENTENCES_A_THREAD)
    counts, random = Counts(source, target), np.random.default_rng(seed % 2**64)
    repeats = int(np.clip(SMALL // (source.lengths @ target.lengths), 1, MOST_REPEATS))
    sweeps = [
        *(stage for stage, count in SWEEPS.items() for _ in range(repeats * count)),
        READING_OFF,
    ]
    per_thread = [Buffers.of(counts.longest) for _ in range(threads)]
    with (
        progress.task("Aligning words", len(sweeps) * len(blocks)) as advance,
        ThreadPoolExecutor(threads) as pool,
    ):
        for block in blocks:
            counts.take_in(block)
        for stage, sweep_seed in zip(sweeps, random.integers(2**62, size=len(sweeps)), strict=True):
            for block in blocks:
                jumps = jump_chances(counts.sides, stage)
                draw_part = functools.partial(
                    draw, counts.sides, counts.pairs, jumps, stage, sweep_seed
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
    rows = list(map(_diagonal, source.lengths, target.lengths))
    return Ragged.cut(np.concatenate(rows).astype(np.int32), np.array(list(map(len, rows))))


def _diagonal(source_length: int, target_length: int) -> Array:
    steps = np.arange(max(source_length, target_length))
    return np.outer(steps, (source_length, target_length)) // len(steps)
