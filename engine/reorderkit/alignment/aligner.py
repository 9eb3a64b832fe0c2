"""Aligns both directions and joins them by grow-diag-final-and."""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from thot.common import WordAlignmentMatrix

from reorderkit import progress
from reorderkit.work.threads import ordered_map, thread_count
from reorderkit_core import Array, Ragged, ReorderkitError

MAX_SWEEPS = 32


def align(source: Ragged, target: Ragged, seed: int, jobs: int | None) -> Ragged:
    """For each sentence pair, its sorted (source, target) links."""
    sweeps = _schedule(source.size)
    with progress.task("Aligning words", 2 * sum(sweeps)) as advance:
        forward, backward = ordered_map(
            lambda sides: _one_direction(*sides, seed, sweeps, advance),
            [(source, target), (target, source)],
            min(2, thread_count(jobs)),
        )
        rows = [_joined(forward.row(pair), backward.row(pair)) for pair in range(source.size)]
    if not any(map(len, rows)):
        progress.log.warning("the text is too small to align, so its words are linked in order.")
        rows = list(map(_diagonal, source.lengths, target.lengths))
    return Ragged.cut(np.concatenate(rows).astype(np.int32), np.array([len(row) for row in rows]))


def _diagonal(source_length: int, target_length: int) -> Array:
    steps = np.arange(max(source_length, target_length))
    return np.outer(steps, (source_length, target_length)) // len(steps)


def _schedule(pairs: int) -> tuple[int, int, int]:
    """Sweeps of IBM 1, the HMM and the fertility model: eflomal's rule, with a ceiling."""
    sweeps = min(MAX_SWEEPS, max(4, round(5000 / math.sqrt(pairs))))
    return max(2, sweeps // 4), sweeps // 4, sweeps


def _one_direction(
    source: Ragged, target: Ragged, seed: int, sweeps: tuple[int, ...], advance: Callable[[], None]
) -> Ragged:
    with tempfile.TemporaryDirectory(prefix="reorderkit-") as folder:
        sides, result = Path(folder, "sides.npz"), Path(folder, "result.npy")
        np.savez(
            sides,
            source=source.values,
            source_offsets=source.offsets,
            target=target.values,
            target_offsets=target.offsets,
        )
        program = Path(__file__).with_name("one_direction.py")
        command = [sys.executable, program, sides, result, seed % 2**32, *sweeps]
        messages = []
        with subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            for line in process.stdout or ():
                if line.strip():
                    messages.append(line.strip())
                else:
                    advance()
        if process.returncode != 0:
            cause = messages[-1] if messages else "it may have run out of memory"
            raise ReorderkitError(
                f"the word aligner ended with status {process.returncode}: {cause}. "
                "An alignment from another tool can be given with --alignment."
            )
        return Ragged(np.load(result), target.offsets)


def _joined(forward: Array, backward: Array) -> Array:
    links = WordAlignmentMatrix(len(backward), len(forward))
    links.put_list(forward.tolist())
    reverse = WordAlignmentMatrix(len(forward), len(backward))
    reverse.put_list(backward.tolist())
    reverse.transpose()
    links.grow_diag_final_and(reverse)
    return np.argwhere(links.to_numpy())
