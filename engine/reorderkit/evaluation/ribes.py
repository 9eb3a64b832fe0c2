"""RIBES (Isozaki, Hirao, Duh, Sudoh and Tsukada 2010)."""

import bisect
import collections
import math
from collections.abc import Sequence

ALPHA, BETA = 0.25, 0.10
"""The powers of the precision and of the brevity penalty."""


def sentence_ribes(words: Sequence[str], reference: Sequence[str]) -> float:
    """From 0 to 1: the share of the pairs of matched words that are in the reference's order."""
    ranks = _ranks(words, reference)
    if len(ranks) < 2 and (len(ranks), len(reference)) != (1, 1):
        return 0.0
    earlier: list[int] = []
    rising = 0
    for rank in ranks:
        rising += bisect.bisect_left(earlier, rank)
        bisect.insort(earlier, rank)
    tau = rising / math.comb(len(ranks), 2) if len(ranks) > 1 else 1.0
    brevity = min(1.0, math.exp(1 - len(reference) / len(words)))
    return float(tau * (len(ranks) / len(words)) ** ALPHA * brevity**BETA)


def _ranks(words: Sequence[str], reference: Sequence[str]) -> list[int]:
    """A word's place in the reference, by its shortest context that occurs once in each.

    As in the paper, the right context goes first. Past bigrams it grows, as in the authors' scorer.
    """
    numbers: dict[object, int] = {}
    sides = words, reference
    single = [[numbers.setdefault(word, len(numbers)) for word in side] for side in sides]
    grams, found, waiting = single, {}, list(range(len(words)))
    for reach in range(len(words)):
        ours, theirs = map(collections.Counter, grams)
        place = {gram: start for start, gram in enumerate(grams[1])}
        still = []
        for word in waiting:
            starts = [
                n for n in (word, word - reach) if 0 <= n < len(grams[0]) and grams[0][n] in place
            ]
            unique = [n for n in starts if ours[grams[0][n]] == theirs[grams[0][n]] == 1]
            if unique:
                found[word] = place[grams[0][unique[0]]] + word - unique[0]
            elif starts:
                still.append(word)
        if not (waiting := still):
            break
        numbers = {}
        grams = [
            [
                numbers.setdefault(pair, len(numbers))
                for pair in zip(shorter, last[reach + 1 :], strict=False)
            ]
            for shorter, last in zip(grams, single, strict=True)
        ]
    return [found[word] for word in sorted(found)]
