"""A search's n-best list, as a second pass gets it: varied in order, with phrases and links."""

from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.statistics import links_of
from reorderkit.model.table import phrase_keys
from reorderkit.search.derivations import KBest
from reorderkit.search.found import Found
from reorderkit.search.layout import lay_out
from reorderkit_core import Array, Blocks, Ragged

DRAWN_FROM = 4
"""The list is drawn from so many times as many translations."""


class AlignedCandidates(NamedTuple):
    phrases: Blocks
    links: Ragged


def varied(best: KBest, size: int) -> KBest:
    """The best half of `size`, then the best of each order that is not yet there, then the next.

    Left alone, most of an n-best list differs from its best only in a word or two.
    """
    assert best.found is not None
    # No weights would choose a translation that gives up on more words than it must.
    rows = np.flatnonzero(best.unknown_words == best.unknown_words[0])
    if len(rows) > size:
        leaves = _phrases(best.found)[0]
        words = Ragged.gather(
            np.arange(best.found.task.sentence.length), leaves.source_start, leaves.source_end
        )
        counts = np.bincount(leaves.sentence, words.lengths, len(best.scores)).astype(np.int64)
        orders = phrase_keys(Ragged.cut(words.values.astype(np.int32), counts))[rows]
        is_wanted = np.arange(len(rows)) < size // 2
        is_wanted[np.unique(orders, return_index=True)[1]] = True
        rows = np.sort(rows[np.argsort(~is_wanted, kind="stable")[:size]])
    return taken(best, rows)


def taken(best: KBest, rows: Array) -> KBest:
    assert best.found is not None
    task, arcs = best.found.task, best.found.arcs.take(rows)
    found = Found(task, arcs, lay_out(arcs, task.options.words, task.options.cuts))
    target = attrs.evolve(best.target, words=found.layout.words)
    return KBest(target, best.scores[rows], best.feature_names, found, None, best.sparse_columns)


def aligned(best: KBest) -> AlignedCandidates:
    assert best.found is not None
    (phrases, options), count = _phrases(best.found), len(best.scores)
    if len(best.found.task.matches):  # The links of rules skip their gaps.
        rows = [[link for step in best.steps(rank) for link in step.links] for rank in range(count)]
        return AlignedCandidates(phrases, links_of(rows))
    inner = best.found.task.sentence.inner_links().take(options)
    phrase = phrases[inner.row_of_value]
    source, target = inner.values.T + np.array([phrase.source_start, phrase.target_start])
    kept = np.flatnonzero(target < phrase.target_end)  # A dropped word has no copy.
    kept = kept[np.lexsort((target[kept], source[kept], phrase.sentence[kept]))]
    values = np.column_stack([source, target])[kept].astype(np.int32)
    return AlignedCandidates(
        phrases, Ragged.cut(values, np.bincount(phrase.sentence[kept], minlength=count))
    )


def _phrases(found: Found) -> tuple[Blocks, Array]:
    """With their options, which come before those of the rules with gaps."""
    options, steps = found.task.options, found.steps
    arc, option = (column[steps.option < options.first[-1]] for column in steps[:2])
    end = found.layout.spans[arc, 1]
    spans = options.start[option], options.end[option], end - options.words.lengths[option], end
    return Blocks(found.arcs.row_of_value[arc], *spans), option
