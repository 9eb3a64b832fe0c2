"""Source words in the order of their translation."""

from collections.abc import Sequence

from reorderkit.search.derivations import Step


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
