"""BLEU's counts for a list of translations.

A row of statistics holds the matches of orders 1 to 4, the n-grams of orders 1 to 4, and the
length of the closest reference.
"""

import numpy as np

from reorderkit.runtime.buffers import key_table, slot_of
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, kernel

ORDER = 4
REFERENCE_LENGTH = 2 * ORDER
COLUMNS = 2 * ORDER + 1

_NGRAM = np.dtype([("key", "i8"), ("allowed", "i4"), ("seen", "i4"), ("seen_in", "i8")])


@kernel
def ngram_statistics(hypotheses: Ragged, references: Ragged, order: int) -> Array:
    """A row for each hypothesis. BLEU's `order` is ORDER."""
    table = key_table(order * len(references.values))
    ngrams = np.zeros(order * len(references.values), _NGRAM)
    count, reference_count = 0, len(references.offsets) - 1
    statistics = np.zeros((len(hypotheses.offsets) - 1, 2 * order + 1), np.int32)
    # The references come first, as negative rows, to set how often each n-gram may match.
    for row in range(-reference_count, len(statistics)):
        texts, text = (references, row + reference_count) if row < 0 else (hypotheses, row)
        for start in range(texts.offsets[text], texts.offsets[text + 1]):
            key = EMPTY_KEY
            for n in range(min(order, texts.offsets[text + 1] - start)):
                key = mix(key, texts.values[start + n])
                slot = slot_of(table, ngrams, key)
                if row >= 0:
                    statistics[row, order + n] += 1
                    if table[slot] == 0:
                        continue
                elif table[slot] == 0:
                    ngrams[count].key = key
                    table[slot] = count = count + 1
                ngram = ngrams[table[slot] - 1]
                ngram.seen, ngram.seen_in = ngram.seen + 1 if ngram.seen_in == row else 1, row
                if row < 0:
                    ngram.allowed = max(ngram.allowed, ngram.seen)
                elif ngram.seen <= ngram.allowed:
                    statistics[row, n] += 1
        if row >= 0:
            statistics[row, -1] = _closest_length(references, statistics[row, order])
    return statistics


@inlined
def _closest_length(references: Ragged, length: int) -> int:
    closest = references.offsets[1]
    for row in range(1, len(references.offsets) - 1):
        candidate = references.offsets[row + 1] - references.offsets[row]
        if (abs(candidate - length), candidate) < (abs(closest - length), closest):
            closest = candidate
    return int(closest)
