"""The profile of word order as a table, as a picture, and in plain words."""

from collections.abc import Sequence

from reorderkit.corpus.statistics import WordOrder
from reorderkit.experiment.naming import listed
from reorderkit.report.axis import Axis
from reorderkit.report.plots import Mark, Track, dot_plot
from reorderkit.runtime.tables import TextTable

_TITLE = "% before its head, with the 95% interval"
_SIDES = "source", "target"


def profile_table(profile: Sequence[WordOrder]) -> TextTable:
    rows = [
        [
            f"{order.dependent}, to its {order.head}",
            *(_cell(order, side) for side in _SIDES),
            f"{order.source_example} → {order.target_example}" if order.count else "",
            f"{order.count:,}",
        ]
        for order in profile
    ]
    return TextTable(["share before", *_SIDES, "example", "count"], rows)


def _cell(order: WordOrder, side: str) -> str:
    place, share, (low, high) = (
        getattr(order, f"{side}_{name}") for name in ("place", "before", "interval")
    )
    return f"{place}: {share:.0%} ({100 * low:.0f}-{100 * high:.0f})" if order.count else place


def profile_sentences(profile: Sequence[WordOrder]) -> list[str]:
    """One for each language."""
    sentences = []
    for side in _SIDES:
        places = [(order, getattr(order, f"{side}_place")) for order in profile]
        known = [f"{o.dependent} {p} its {o.head}" for o, p in places if p in ("before", "after")]
        parts = [f"The {side} puts the {listed(known)}."] if known else []
        if mixed := [order.dependent for order, place in places if place == "mixed"]:
            parts.append(f"The {side}'s order is mixed for the {listed(mixed)}.")
        if few := [order.dependent for order, place in places if place == "too few"]:
            parts.append(f"The {side} has too few cases of the {listed(few)}.")
        sentences.append(" ".join(parts))
    return sentences


def profile_plot(profile: Sequence[WordOrder]) -> str:
    legend = list(enumerate(_SIDES, 1))
    return dot_plot(_TITLE, profile_tracks(profile), legend, Axis.linear([0, 100]))


def profile_tracks(profile: Sequence[WordOrder]) -> list[Track]:
    return [
        Track(order.dependent, [_mark(order, n) for n in range(2) if order.count], dashed=50)
        for order in profile
    ]


def _mark(order: WordOrder, side: int) -> Mark:
    share, (low, high) = (getattr(order, f"{_SIDES[side]}_{n}") for n in ("before", "interval"))
    return Mark(100 * share, side + 1, (100 * low, 100 * high))


def is_profile_plot(content: bytes) -> bool:
    return _TITLE.encode() in content
