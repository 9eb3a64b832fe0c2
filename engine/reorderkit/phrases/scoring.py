"""From the occurrences of phrase pairs to the phrase table with its four scores."""

import numpy as np

from reorderkit.phrases.lexical_weights import running_log_weights
from reorderkit.phrases.table import PhraseTable, run_starts
from reorderkit_core import Array, Blocks, Ragged
from reorderkit_core.compiled import kernel
from reorderkit_core.hashing import EMPTY_KEY, mix, span_keys


def score_phrases(source: Ragged, target: Ragged, links: Ragged, found: Blocks) -> PhraseTable:
    # From here on, positions count through the whole corpus.
    sentence = links.row_of_value
    linked = links.values + np.column_stack([source.offsets[sentence], target.offsets[sentence]])
    first_link = np.searchsorted(linked[:, 0], np.arange(len(source.values) + 1))
    f0, f1 = (source.offsets[found.sentence] + at for at in (found.source_start, found.source_end))
    e0, e1 = (target.offsets[found.sentence] + at for at in (found.target_start, found.target_end))

    source_keys, target_keys = span_keys(source.values, f0, f1), span_keys(target.values, e0, e1)
    chosen, pair_counts = _count_pairs(
        source_keys, target_keys, _inner_alignment_keys(linked, first_link, f0, f1, e0)
    )
    f0, f1, e0, e1, source_keys, target_keys = (
        column[chosen] for column in (f0, f1, e0, e1, source_keys, target_keys)
    )
    source_counts = _totals(source_keys, pair_counts)
    target_counts = _totals(target_keys, pair_counts)
    inverse = running_log_weights(source.values, target.values, linked)
    direct = running_log_weights(target.values, source.values, linked[:, ::-1])
    scores = (
        np.log(pair_counts / target_counts),
        inverse[f1] - inverse[f0],
        np.log(pair_counts / source_counts),
        direct[e1] - direct[e0],
    )

    inner = Ragged.gather(linked.astype(np.int32), first_link[f0], first_link[f1])
    corners = np.repeat(np.column_stack([f0, e0]).astype(np.int32), inner.lengths, axis=0)
    first = run_starts(source_keys)
    return PhraseTable(
        source_keys=source_keys[first],
        source=Ragged.gather(source.values, f0[first], f1[first]),
        first_pair=np.append(first, len(chosen)),
        target=Ragged.gather(target.values, e0, e1),
        links=Ragged((inner.values - corners).astype(np.uint8), inner.offsets),
        scores=np.stack(scores, axis=1, dtype=np.float32),
        counts=np.stack([target_counts, source_counts, pair_counts], axis=1, dtype=np.float32),
    )


def _count_pairs(source_keys: Array, target_keys: Array, inner_keys: Array) -> tuple[Array, Array]:
    """For each distinct pair, an occurrence with its most frequent alignment, and its count."""
    order = np.lexsort((inner_keys, target_keys, source_keys))
    source_keys, target_keys = source_keys[order], target_keys[order]
    variants = run_starts(source_keys, target_keys, inner_keys[order])
    pairs = run_starts(source_keys, target_keys)
    pair_of_variant = np.searchsorted(pairs, variants, side="right") - 1
    commonest_first = np.lexsort((-np.diff(variants, append=len(order)), pair_of_variant))
    chosen = variants[commonest_first[run_starts(pair_of_variant)]]
    return order[chosen], np.diff(pairs, append=len(order))


def _totals(keys: Array, counts: Array) -> Array:
    """For each row, the sum of `counts` over the rows with its key."""
    group = np.unique(keys, return_inverse=True)[1]
    return np.bincount(group, counts)[group]


@kernel
def _inner_alignment_keys(
    linked: Array, first_link: Array, source_start: Array, source_end: Array, target_start: Array
) -> Array:
    keys = np.empty(len(source_start), np.int64)
    for row in range(len(keys)):
        key = EMPTY_KEY
        for link in range(first_link[source_start[row]], first_link[source_end[row]]):
            key = mix(key, linked[link, 0] - source_start[row])
            key = mix(key, linked[link, 1] - target_start[row])
        keys[row] = key
    return keys
