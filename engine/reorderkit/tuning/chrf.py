"""chrF (Popović 2015) for whole k-best lists. Reported scores come from sacreBLEU instead.

A row of statistics has three parts, each with a column for every order: the matches, the
translation's n-grams, and the reference's n-grams. The orders are those of characters, followed by
those of words for chrF++.
"""

import functools
from collections.abc import Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.tokenizing.subwords import GOES_ON
from reorderkit.search.ngram_counts import ngram_statistics
from reorderkit.tuning.bleu import numbered_as
from reorderkit_core import Array, Ragged, Text
from reorderkit_core.numeric.kernels import inlined

CHARACTER_ORDER = 6
RECALL_WEIGHT = 4.0
"""The square of beta."""


def chrf_statistics(translations: Text, references: Sequence[str], word_order: int) -> Array:
    """A row for each translation of one sentence, against the reference that suits it best."""
    characters, against = _characters_of(translations), []
    for reference in references:
        spelled = Ragged.of([[code for word in tokens(reference) for code in _codes(word)]])
        parts = [_against(characters, spelled, CHARACTER_ORDER)]
        if word_order:
            words = numbered_as(translations, [reference])
            parts.append(_against(translations.words, words, word_order))
        against.append(np.concatenate(parts, axis=2).reshape(characters.size, -1))
    if len(against) == 1:
        return against[0]
    best = np.argmax([list(map(chrf, rows.astype(float))) for rows in against], axis=0)
    chosen: Array = np.array(against)[best, np.arange(len(best))]
    return chosen


def _against(translations: Ragged, reference: Ragged, order: int) -> Array:
    """[translation, part, order]"""
    counted = ngram_statistics(translations, reference, order)
    wanted = np.maximum(0, counted[:, -1:] - np.arange(order, dtype=np.int32))
    return np.stack([counted[:, :order], counted[:, order:-1] * (wanted > 0), wanted], axis=1)


def _characters_of(text: Text) -> Ragged:
    distinct, rows = np.unique(text.words.values, return_inverse=True)
    words = Ragged.of(list(map(_codes, text.spell(distinct)))).take(rows)
    return Ragged(words.values, words.offsets[text.words.offsets])


@functools.lru_cache(maxsize=1 << 16)
def _codes(token: str) -> list[int]:
    """The code points of the text that a token stands for, without white space."""
    return [ord(sign) for sign in bare(token.removesuffix(GOES_ON)) if not sign.isspace()]


@inlined
def chrf(sums: Array) -> float:
    """chrF from 0 to 1. As in sacreBLEU, an order without n-grams is left out of the means."""
    orders, used, precision, recall = len(sums) // 3, 0, 0.0, 0.0
    for n in range(orders):
        if sums[orders + n] > 0 and sums[2 * orders + n] > 0:
            precision += sums[n] / sums[orders + n]
            recall += sums[n] / sums[2 * orders + n]
            used += 1
    if precision <= 0:
        return 0.0
    return (1 + RECALL_WEIGHT) * precision * recall / (RECALL_WEIGHT * precision + recall) / used
