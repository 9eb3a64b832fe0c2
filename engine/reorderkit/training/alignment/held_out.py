"""Links for sentences that are not trained on."""

from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.parallel_text import ParallelText, extended
from reorderkit.training.alignment.aligner import align
from reorderkit.training.alignment.evidence import has_evidence
from reorderkit_core import Array, Ragged

_ALIGNED_WITH = 50_000
"""At most this many training pairs are aligned along with the held-out ones."""


def align_held_out(
    train: ParallelText, source: Sequence[str], target: Sequence[str], seed: int, jobs: int
) -> tuple[Ragged, Array]:
    """Align the pairs along with the training text. One with an empty side gets no links.

    Returns the links, and for each link whether it has evidence.
    """
    rows = [
        row for row, pair in enumerate(zip(source, target, strict=True)) if all(map(tokens, pair))
    ]
    train = train.take(np.arange(0, train.size, -(-train.size // _ALIGNED_WITH)))
    sides = (
        extended(train.source, (source[row] for row in rows)),
        extended(train.target, (target[row] for row in rows)),
    )
    links = align(*sides, seed, jobs)
    first, lengths = links.offsets[train.size], np.zeros(len(source), int)
    lengths[rows] = links.lengths[train.size :]
    return Ragged.cut(links.values[first:], lengths), has_evidence(*sides, links)[first:]
