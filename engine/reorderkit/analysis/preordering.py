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
        rank, first = np.argsort(order), _first_links(steps)
        linked = np.array([first.get(word, np.nan) for word in range(size)])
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
    first = _first_links(steps)
    for step in steps:
        unplaced = [word for word in range(step.source_start, step.source_end) if word not in place]
        latest = next(
            (float(first[word]) for word in unplaced if word in first), step.target_start - 0.5
        )
        for word in unplaced:
            place[word] = latest = first.get(word, latest)
    return sorted(place, key=lambda word: (place[word], word))


def _first_links(steps: Sequence[Step]) -> dict[int, int]:
    """For each source word with links, the first target position among them."""
    return dict(sorted((link for step in steps for link in step.links), reverse=True))
