"""Links for sentences that are not trained on."""

from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.parallel_text import ParallelText, encode
from reorderkit.training.alignment.aligner import align
from reorderkit_core import Ragged, Vocabulary

_ALIGNED_WITH = 50_000
"""At most this many training pairs are aligned along with the held-out ones."""


def align_held_out(
    train: ParallelText, source: Sequence[str], target: Sequence[str], seed: int, jobs: int
) -> Ragged:
    """Align the pairs along with the training text. One with an empty side gets no links."""
    rows = [
        row for row, pair in enumerate(zip(source, target, strict=True)) if all(map(tokens, pair))
    ]
    train = train.take(np.arange(0, train.size, -(-train.size // _ALIGNED_WITH)))
    sides = []
    for lines, text in ((source, train.source), (target, train.target)):
        held_out = encode((lines[row] for row in rows), Vocabulary(text.vocabulary.ids)).words
        values = np.concatenate([held_out.values, text.words.values])
        sides.append(Ragged.cut(values, np.concatenate([held_out.lengths, text.words.lengths])))
    links, lengths = (
        align(sides[0], sides[1], seed, jobs).take(np.arange(len(rows))),
        np.zeros(len(source), int),
    )
    lengths[rows] = links.lengths
    return Ragged.cut(links.values, lengths)
