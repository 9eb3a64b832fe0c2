"""Every derivation of a short sentence under a grammar: phrases, rules with gaps, and glue."""

import functools
import itertools
from typing import NamedTuple

GAP = "[X][X]"


class Rule(NamedTuple):
    source: tuple
    target: tuple
    """A gap is its number in the source."""
    scores: list


class Tree(NamedTuple):
    start: int
    end: int
    words: tuple
    rules: tuple
    """The table's scores of each rule, or None for an unknown word."""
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
    merge = (int(inverted), (one.start, one.end, *spans[0]), (two.start, two.end, *spans[1]))
    merges = (*first.merges, *moved(second.merges, cut), merge)
    return Tree(one.start, two.end, first.words + second.words, one.rules + two.rules, merges)


def applied(rule, start, end, parts):
    words, merges = (), ()
    for symbol in rule.target:
        merges += () if isinstance(symbol, str) else moved(parts[symbol].merges, len(words))
        words += (symbol,) if isinstance(symbol, str) else parts[symbol].words
    return Tree(start, end, words, sum((part.rules for part in parts), (rule.scores,)), merges)


def matches(symbols, words, start, end):
    """The spans of the gaps, in each way that the symbols can cover the words."""
    if not symbols or start == end:
        return [[]] * (not symbols and start == end)
    if symbols[0] != GAP:
        return matches(symbols[1:], words, start + 1, end) if symbols[0] == words[start] else []
    cuts = range(start + 1, end + 1)
    return [[(start, cut), *rest] for cut in cuts for rest in matches(symbols[1:], words, cut, end)]


def trees(words, rules, span_limit, rule_span=20):
    """Spans within the limit merge in both orders, and longer ones grow from the left edge."""

    def by_rules(start, end):
        found = [
            applied(rule, start, end, parts)
            for rule in rules
            for gaps in matches(rule.source, words, start, end)
            if not gaps or end - start <= rule_span
            for parts in itertools.product(*(free(*gap) for gap in gaps))
        ]
        return found or ([Tree(start, end, (words[start],), (None,), ())] * (end == start + 1))

    @functools.cache
    def free(start, end):
        splits = range(start + 1, end) if end - start <= span_limit else ()
        return by_rules(start, end) + [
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
