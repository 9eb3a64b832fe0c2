"""Walls and zones, as in Moses (Koehn and Haddow 2009), and cohesion (Cherry 2008)."""

import unicodedata
from typing import Any, Literal

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_core import Array, hookimpl, kernel, option

MARKS = {*",.!?:;，．！？：；、。،؛؟।"}
QUOTES = {*'"＂“”„«»'}


def zones_in(words: list[str]) -> list[tuple[int, int]]:
    """From each opening bracket or quotation mark to its partner, inner ones first."""
    zones, waiting = [], list[tuple[int, bool]]()
    for position, word in enumerate(words):
        kind, is_quote = unicodedata.category(word) if len(word) == 1 else "", word in QUOTES
        if (is_quote or kind == "Pe") and waiting and waiting[-1][1] == is_quote:
            zones.append((waiting.pop()[0], position + 1))
        elif is_quote or kind == "Ps":
            waiting.append((position, is_quote))
    return zones


def walls_in(words: list[str], zones: list[tuple[int, int]]) -> list[tuple[int, int, int]]:
    """(start, position, end): within that span, the words before the position come first."""
    walls = {n + side for n, word in enumerate(words) if word in MARKS for side in (0, 1)}
    spans = [*zones, (0, len(words))]
    inner = {
        n: next((span for span in spans if span[0] < n < span[1]), None) for n in sorted(walls)
    }
    return [(span[0], n, span[1]) for n, span in inner.items() if span]


@core.inlined
def _left(covered: Array, low: int, high: int, start: int, end: int) -> int:
    """How many words from low to high are left after the phrase from start to end."""
    count = 0
    for word in range(low, high):
        count += not (covered[word] or start <= word < end)
    return count


@kernel
def limits(covered: Array, step: Any, values: Array, future: Array, data: Any) -> bool:
    (walls, zones, limit, vetoes), (_, _, start, end), broken = data, step, 0
    for n in range(len(walls)):
        low, wall, high = walls[n, 0], walls[n, 1], walls[n, 2]
        broken += wall < end and start < high and _left(covered, low, wall, start, end) > 0
    for n in range(len(zones)):
        low, high = zones[n, 0], zones[n, 1]
        if _left(covered, low, high, start, end):
            is_open = _left(covered, low, high, 0, 0) < high - low
            broken += (is_open or low < start < high) and not (low <= start and end <= high)
            # To finish this zone, the search would stray too far from the first gap.
            if vetoes and start < high and low < end and 0 <= limit < high:
                broken += _left(covered, 0, min(low, high - limit), start, end) > 0
    if not vetoes:
        values[0] = -broken
    return bool(vetoes and broken)


@kernel
def cohesion(covered: Array, step: Any, values: Array, future: Array, data: Any) -> bool:
    """A phrase interrupts if it leaves an unfinished subtree at either end of the last phrase."""
    (subtrees, vetoes), (last_start, last_end, start, end) = data, step
    for n in range(len(subtrees)):
        low, high = subtrees[n, 0], subtrees[n, 1]
        is_open = last_end > 0 and (low <= last_start < high or low < last_end <= high)
        if is_open and (start < low or high < end) and _left(covered, low, high, start, end):
            if not vetoes:
                values[0] = -1
            return bool(vetoes)
    return False


@attrs.frozen
class Constraints:
    walls: bool = option(True, "No word moves past a punctuation mark.")
    zones: bool = option(True, "What stands in brackets or quotes stays together.")
    cost: Literal["veto", "tuned"] | float = option("veto", "Of breaking one: or a fixed weight.")
    cohesion: Literal["off", "tuned", "veto"] = option("off", "Of leaving a subtree unfinished.")

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name="constraints",
            summary="Hard limits at punctuation, brackets and quotes, and cohesion of subtrees.",
            paper="Koehn and Haddow 2009; Cherry 2008",
            searches=("stack", "chart") if self.cohesion == "off" else ("stack",),
            needs=() if self.cohesion == "off" else ("trees",),
        )

    @hookimpl
    def integrate(self, sentence: core.Sentence) -> list[core.Scorer]:
        found = zones_in(sentence.words) if self.zones else []
        zones = np.array(found, int).reshape(-1, 2)
        walls = np.array(walls_in(sentence.words, found) if self.walls else [], int).reshape(-1, 3)
        vetoes = self.cost == "veto"
        weight = 0.3 if isinstance(self.cost, str) else core.Fixed(self.cost)
        features = {} if vetoes else {"broken": weight}
        if sentence.search == "chart":
            start, split, end = (edges[:, None] for edges in sentence.merges())
            (low, wall, high), (opens, closes) = walls.T, zones.T
            crosses = (start < wall) & (wall < end) & (low < split) & (split < high)
            overlaps = (start < closes) & (opens < end) & ((start < opens) | (closes < end))
            is_in_part = ((start <= opens) & (closes <= split)) | (
                (split <= opens) & (closes <= end)
            )
            broken = np.outer(crosses.sum(axis=1) + (overlaps & ~is_in_part).sum(axis=1), [0, 1])
            values = -broken[:, :, None][:, :, : len(features)]
            return [core.MergeTable(features, values, broken * vetoes)]
        data = walls, zones, sentence.distortion_limit, vetoes
        scorers: list[core.Scorer] = [core.CoverageCallback(features, limits, data)]
        if self.cohesion != "off":
            nodes = core.tree_of(sentence.source).walk()
            subtrees = np.array([(n.start, n.end) for n in nodes if n.children], int).reshape(-1, 2)
            features = {"interruptions": 0.3} if self.cohesion == "tuned" else {}
            scorers.append(core.CoverageCallback(features, cohesion, (subtrees, not features)))
        return scorers
