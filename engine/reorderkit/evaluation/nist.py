"""The NIST score (Doddington 2002), as `mteval` works it out."""

import collections
import functools
import itertools
import math
import operator
from collections.abc import Sequence

ORDER = 5
_BETA = math.log(2) / math.log(1.5) ** 2
"""An output of two thirds of the length gets half the score."""

Gram = tuple[str, ...]


def corpus_nist(
    output: Sequence[Sequence[str]], references: Sequence[Sequence[Sequence[str]]]
) -> float:
    """`references` has those of each sentence."""
    counted = [list(map(_grams, candidates)) for candidates in references]
    seen: collections.Counter[Gram] = collections.Counter()
    for grams in itertools.chain.from_iterable(counted):
        seen.update(grams)
    seen[()] = sum(len(words) for candidates in references for words in candidates)
    information = [0.0] * ORDER
    for words, reference_grams in zip(output, counted, strict=True):
        clipped = _grams(words) & functools.reduce(operator.or_, reference_grams)
        for gram, count in clipped.items():
            information[len(gram) - 1] += count * math.log2(seen[gram[:-1]] / seen[gram])
    totals = [sum(max(0, len(words) - n) for words in output) for n in range(ORDER)]
    if not totals[0] or not seen[()]:
        return 0.0
    ratio = min(1.0, totals[0] * len(references[0]) / seen[()])
    score = sum(bits / max(1, total) for bits, total in zip(information, totals, strict=True))
    return score * math.exp(-_BETA * math.log(ratio) ** 2)


def _grams(words: Sequence[str]) -> collections.Counter[Gram]:
    spans = ((start, start + n) for n in range(1, ORDER + 1) for start in range(len(words) - n + 1))
    return collections.Counter(tuple(words[start:end]) for start, end in spans)
