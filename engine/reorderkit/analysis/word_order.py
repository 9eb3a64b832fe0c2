"""A profile of two languages' word order, from the parse trees of one of them (Östling 2015).

Each dependent and its head are followed along their best links to the other language, where they
stand in one order or the other.
"""

import collections
import math
from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit.analysis.constructions import spelled_pairs
from reorderkit.analysis.dependents import HEADS, Dependency, dependencies_in
from reorderkit.corpus.links import UNLINKED
from reorderkit.corpus.parallel_text import ParallelText, lines_of
from reorderkit.corpus.statistics import WordOrder
from reorderkit.corpus.trees.parser import SOURCE, TARGET, parse
from reorderkit.corpus.trees.tree import with_trees
from reorderkit.training.alignment.evidence import MIN_ASSOCIATION, associations
from reorderkit_core import Array, Text

MAX_PARSED = 10_000
"""A larger corpus is sampled. This many pairs give each share to within a few points."""
_Z = 1.96


def sampled(text: ParallelText) -> ParallelText:
    return text.take(np.linspace(0, text.size - 1, min(text.size, MAX_PARSED)).astype(np.int64))


def with_parsed_side(text: ParallelText, parser: str, side: int) -> ParallelText:
    name = "source" if side == SOURCE else "target"
    words: Text = getattr(text, name)
    parsed = with_trees(words, parse(parser, lines_of(words)))
    return (
        attrs.evolve(text, source=parsed) if side == SOURCE else attrs.evolve(text, target=parsed)
    )


def word_order(text: ParallelText) -> list[WordOrder]:
    """From the target's trees if it has any, and else from the source's."""
    side = SOURCE if text.target.trees is None else TARGET
    texts, partners = (text.source, text.target), best_partners(text, side)
    by_kind = collections.defaultdict[str, list[Dependency]](list)
    for found in dependencies_in(texts[side]):
        dependent, head = partners[found.dependent], partners[found.head]
        if dependent != head and UNLINKED not in (dependent, head):
            by_kind[found.kind].append(found)
    profile = []
    for kind in HEADS:
        parsed = np.array([found[1:] for found in by_kind[kind]], np.int64).reshape(-1, 2)
        positions = (parsed, partners[parsed]) if side == SOURCE else (partners[parsed], parsed)
        profile.append(_order_of(kind, texts, positions))
    return profile


def best_partners(text: ParallelText, side: int) -> Array:
    """For each word of one side, the word of the other that its strongest link leads to.

    Positions count through all sentences. A word whose links have no evidence has UNLINKED.
    """
    assert text.links is not None
    texts, strength = (text.source, text.target), associations(text.source, text.target, text.links)
    order = np.argsort(strength, kind="stable")[np.sum(strength < MIN_ASSOCIATION) :][::-1]
    own, other = (
        (texts[n].words.offsets[text.links.row_of_value] + text.links.values[:, n])[order]
        for n in (side, 1 - side)
    )
    partners = np.full(len(texts[side].words.values), UNLINKED)
    linked, strongest = np.unique(own, return_index=True)
    partners[linked] = other[strongest]
    return partners


def _order_of(kind: str, texts: Sequence[Text], positions: Sequence[Array]) -> WordOrder:
    """`positions` has for each side [case, dependent or head]."""
    if not (count := len(positions[0])):
        return WordOrder(kind, HEADS[kind], 0, None, None, (0.0, 1.0), (0.0, 1.0), "", "")
    is_before = [side[:, 0] < side[:, 1] for side in positions]
    source, target = (float(side.mean()) for side in is_before)
    # One phrase that recurs is no new evidence, so the intervals count different pairs of words.
    words = [text.words.values[np.sort(side)] for text, side in zip(texts, positions, strict=True)]
    different = len(np.unique(np.hstack(words), axis=0))
    is_usual = (is_before[0] == (source >= 0.5)) & (is_before[1] == (target >= 0.5))
    rows = np.flatnonzero(is_usual) if is_usual.any() else np.arange(count)
    sides = (
        spelled_pairs(t, np.sort(side[rows])) for t, side in zip(texts, positions, strict=True)
    )
    examples = collections.Counter(zip(*sides, strict=True))
    source_example, target_example = examples.most_common(1)[0][0]
    intervals = _wilson(source, different), _wilson(target, different)
    return WordOrder(
        kind, HEADS[kind], count, source, target, *intervals, source_example, target_example
    )


def _wilson(share: float, count: int) -> tuple[float, float]:
    """The 95% interval of a proportion (Wilson 1927)."""
    added = _Z**2 / count
    middle = (share + added / 2) / (1 + added)
    margin = math.sqrt(added * share * (1 - share) + added**2 / 4) / (1 + added)
    return max(0.0, middle - margin), min(1.0, middle + margin)
