"""Every bracketing of a short sentence."""

import functools
import itertools
from typing import NamedTuple


class Tree(NamedTuple):
    start: int
    end: int
    words: tuple
    rules: tuple
    """The phrase table's scores of each rule, or None for an unknown word."""
    merges: tuple
    """(inverted, the block that is left in the source, the other block)"""


def moved(merges, by):
    return tuple(
        (order, *((a, b, c + by, d + by) for a, b, c, d in blocks)) for order, *blocks in merges
    )


def merged(one, two, inverted):
    first, second = (two, one) if inverted else (one, two)
    cut, end = len(first.words), len(first.words) + len(second.words)
    spans = [(0, cut), (cut, end)][:: -1 if inverted else 1]
    own = (int(inverted), (one.start, one.end, *spans[0]), (two.start, two.end, *spans[1]))
    merges = (*first.merges, *moved(second.merges, cut), own)
    return Tree(one.start, two.end, first.words + second.words, one.rules + two.rules, merges)


def trees(words, table, span_limit):
    """Spans within the limit merge in both orders, and longer ones grow from the left edge."""

    def phrases(start, end):
        source = " ".join(words[start:end])
        found = [
            Tree(start, end, tuple(target.split()), (row,), ())
            for (own, target), row in table.items()
            if own == source
        ]
        return found or ([Tree(start, end, (source,), (None,), ())] if end == start + 1 else [])

    @functools.cache
    def free(start, end):
        splits = range(start + 1, end) if end - start <= span_limit else ()
        return phrases(start, end) + [
            merged(one, two, inverted)
            for split in splits
            for one, two in itertools.product(free(start, split), free(split, end))
            for inverted in (False, True)
        ]

    def from_the_start(end):
        splits = range(1, end) if end > span_limit else ()
        return free(0, end) + [
            merged(one, two, False)
            for split in splits
            for one, two in itertools.product(from_the_start(split), free(split, end))
        ]

    return from_the_start(len(words))
