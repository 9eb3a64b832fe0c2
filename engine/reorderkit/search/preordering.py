"""Source words in the order of their translation."""

from collections.abc import Sequence

import numpy as np

from reorderkit.search.derivations import Step
from reorderkit_core import Array

SHARPNESS = 0.7
"""A derivation's vote is exp(SHARPNESS * its score)."""
GUESS = 0.01
"""The part of its vote that a derivation has on two words which its links do not put in order."""


def agreed_order(derivations: Sequence[Sequence[Step]], scores: Array) -> list[int]:
    """The source positions, in an order that the derivations, best first, agree with.

    Each votes on each pair of words. So a word that the best leaves without a link goes where the
    others link it.
    """
    orders = list(map(target_order, derivations))
    size = len(orders[0])
    later = np.zeros((size, size))
    for steps, order, score in zip(derivations, orders, scores, strict=True):
        rank, linked = np.argsort(order), np.full(size, np.nan)
        for word, place in sorted((link for step in steps for link in step.links), reverse=True):
            linked[word] = place
        vote = np.where(np.abs(linked[:, None] - linked) > 0, 1, GUESS)
        later += np.exp(SHARPNESS * (score - scores[0])) * vote * np.sign(rank[:, None] - rank)
    return improved_order(orders[0], later)


def improved_order(start: Sequence[int], later: Array) -> list[int]:
    """Move single words while that gains votes. `later[i, j]` is the lead of i after j."""
    order, moved = list(start), True
    while moved:
        moved = False
        for word in start:
            old = order.index(word)
            del order[old]
            gains = np.append(0, np.cumsum(later[word, order]))
            new = int(gains.argmax()) if gains.max() > gains[old] + 1e-9 else old
            order.insert(new, word)
            moved |= new != old
    return order


def target_order(steps: Sequence[Step]) -> list[int]:
    """The source positions. A word without a link stays with its neighbour in its own rule."""
    place: dict[int, float] = {}
    for step in steps:
        own = [word for word in range(step.source_start, step.source_end) if word not in place]
        first = dict(sorted(step.links, reverse=True))
        latest = next(
            (float(first[word]) for word in own if word in first), step.target_start - 0.5
        )
        for word in own:
            place[word] = latest = first.get(word, latest)
    return sorted(place, key=lambda word: (place[word], word))
