"""Quick links for new sentence pairs, from the links of the training text (Melamed 2000).

The likeliest pair of words is linked first, and then the likeliest among the words that are left.
"""

from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.statistics import links_of
from reorderkit_core import Ragged

_WEAKEST = 1e-3


def link_by_lexicon(text: ParallelText, source: Sequence[str], target: Sequence[str]) -> Ragged:
    assert text.links is not None
    sides = text.source, text.target
    f, e = (
        side.words.values[side.words.offsets[text.links.row_of_value] + column].astype(np.int64)
        for side, column in zip(sides, text.links.values.T, strict=True)
    )
    keys, counts = np.unique(f << 32 | e, return_counts=True)
    strength = counts**2 / np.bincount(f)[keys >> 32] / np.bincount(e)[keys & 0xFFFFFFFF]
    rows = []
    for lines in zip(source, target, strict=True):
        f, e = (
            np.array([side.vocabulary.ids.get(word, 0) for word in tokens(line)], np.int64)
            for side, line in zip(sides, lines, strict=True)
        )
        asked = f[:, None] << 32 | e
        found = np.searchsorted(keys, asked).clip(max=len(keys) - 1)
        scores, links = np.where(keys[found] == asked, strength[found], 0), []
        while scores.max(initial=0) > _WEAKEST:
            i, j = divmod(int(scores.argmax()), len(e))
            scores[i], scores[:, j] = 0, 0
            links.append((i, j))
        rows.append(links)
    return links_of(rows)
