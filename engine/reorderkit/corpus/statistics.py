"""How much a corpus reorders, read off its alignment.

A sentence's aligned source words are put in the order of their first links. All figures are of
that permutation, and count each sentence pair or each step in it once.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel

SUGGESTED_SHARE = 0.99
SUGGESTED_RANGE = (6, 14)
"""Below, the search saves little time. Above, it gets slow and makes more errors than it mends."""


@attrs.frozen
class Construction:
    """A kind of pair of source words, and how often the target swaps the two words.

    With parse trees, it is a dependency relation, such as a verb and its object. Without trees, it
    is two neighbouring words from two particular word classes.
    """

    label: str
    """The name of the relation. If the construction is two word classes, the label is instead the
    commonest two neighbouring words of those classes, with their translation."""
    count: int
    """The number of cases in which both words are linked, to different places in the target."""
    swapped: float
    """The share of the counted cases, from 0 to 1, in which the target swaps the two words."""
    description: str = ""
    """For a relation, its meaning in plain words, and the words that it most often swaps."""

    @property
    def title(self) -> str:
        """The label to display. The relation's meaning in plain words comes first, if known."""
        meaning, has_meaning, _ = self.description.partition(", as in ")
        return f"{meaning} ({self.label})" if has_meaning else self.label


@attrs.frozen
class WordOrder:
    """How often one kind of dependent stands before its head, in each of the two languages."""

    dependent: str
    """The kind of dependent, such as "object"."""
    head: str
    """The kind of word that is its head, "verb" or "noun"."""
    count: int
    """The number of cases in which the dependent and the head are linked to two different words. A
    link that the aligner only guessed from the words' positions does not count."""
    source_before: float | None
    """The share of the cases, from 0 to 1, in which the dependent comes first in the source. It is
    None if there are no cases."""
    target_before: float | None
    """The share of the cases in which the dependent comes first in the target."""
    source_interval: tuple[float, float]
    """The 95% confidence interval of `source_before`."""
    target_interval: tuple[float, float]
    """The 95% confidence interval of `target_before`."""
    source_example: str
    """The source words of a typical case."""
    target_example: str
    """The target words of the same case."""

    @property
    def source_place(self) -> str:
        """Where the source usually puts the dependent: "before" or "after" its head. It is "mixed"
        if neither order dominates, and "too few" if there are too few cases to tell."""
        return _place(self.source_before, self.source_interval)

    @property
    def target_place(self) -> str:
        """Where the target usually puts the dependent, with the same values as `source_place`."""
        return _place(self.target_before, self.target_interval)


def _place(before: float | None, interval: tuple[float, float]) -> str:
    """An order is a language's usual one if it is twice as common as the other (Dryer 2013)."""
    (low, high), share = interval, before or 0.0
    if share >= 2 / 3 and low > 0.5:
        return "before"
    if share <= 1 / 3 and high < 0.5:
        return "after"
    return "mixed" if high - low < 1 / 3 else "too few"


@attrs.frozen
class Statistics:
    """How much the word order differs between the two languages of a corpus.

    The linked source words of each sentence are read in the order of their translations. A step is
    the move from one of these words to the next. Shares run from 0 to 1.
    """

    pairs: int
    """The number of sentence pairs."""
    kendall_tau: float
    """The mean of the sentences' Kendall's tau. 1 means the same order in both languages, and -1
    means the reverse order."""
    monotone: float
    """The share of the steps that go to the following linked word of the source."""
    swap: float
    """The share of the steps that go to the preceding linked word of the source."""
    discontinuous: float
    """The share of the steps that go anywhere else."""
    btg_reachable: float
    """The share of the sentences whose order can be built from straight and inverted merges."""
    mean_jump: float
    """The mean length of a step's jump, in source words. A monotone step counts as 0."""
    jumps: list[float]
    """`jumps[n]` is the share of the steps that skip exactly n source words."""
    suggested_distortion_limit: int
    """The smallest distortion limit that allows 99% of the steps, but at least 6 and at most 14."""
    constructions: list[Construction] = attrs.field(factory=list)
    """The constructions that `stats` found. The most often swapped come first."""
    word_order: list[WordOrder] = attrs.field(factory=list)
    """Where each language puts each kind of dependent. It is empty without parse trees."""


def measure(links: Ragged) -> Statistics:
    taus, reachable, kinds, jumps = _measure(links, int(links.values.max(initial=0)) + 2)
    shares = np.trim_zeros(jumps, "b") / max(1, jumps.sum())
    enough = np.searchsorted(np.cumsum(shares), SUGGESTED_SHARE)
    monotone, swap, discontinuous = (kinds / max(1, kinds.sum())).tolist()
    return Statistics(
        pairs=links.size,
        kendall_tau=mean_tau(taus),
        monotone=monotone,
        swap=swap,
        discontinuous=discontinuous,
        btg_reachable=float(reachable.mean()),
        mean_jump=float(shares @ np.arange(len(shares))),
        jumps=shares.tolist(),
        suggested_distortion_limit=int(np.clip(enough, *SUGGESTED_RANGE)),
    )


def kendall_taus(links: Ragged) -> Array:
    """For each sentence, or NaN if no two of its words have an order."""
    return _measure(links, int(links.values.max(initial=0)) + 2)[0]


def mean_tau(taus: Array) -> float:
    known = taus[~np.isnan(taus)]
    return float(known.mean()) if len(known) else 1.0


def links_of(rows: Sequence[Sequence[tuple[int, int]]]) -> Ragged:
    values = np.array([link for row in rows for link in sorted(row)], np.int32).reshape(-1, 2)
    return Ragged.cut(values, np.array([len(row) for row in rows], np.int64))


@kernel
def _measure(links: Ragged, longest: int) -> tuple[Array, Array, Array, Array]:
    count = len(links.offsets) - 1
    taus, reachable = np.full(count, np.nan), np.ones(count, np.bool_)
    kinds, jumps = np.zeros(3, np.int64), np.zeros(longest + 1, np.int64)
    source, target = np.empty(longest, np.int64), np.empty(longest, np.int64)
    order, blocks = np.empty(longest, np.int64), np.empty((longest, 2), np.int64)
    for sentence in range(count):
        size = 0
        for link in range(links.offsets[sentence], links.offsets[sentence + 1]):
            if size == 0 or source[size - 1] != links.values[link, 0]:
                source[size] = links.values[link, 0]
                target[size] = links.values[link, 1]
                size += 1
        agreement = pairs = 0
        for word in range(size):
            place = word
            while place > 0 and target[order[place - 1]] > target[word]:
                order[place], place = order[place - 1], place - 1
            order[place] = word
            for earlier in range(word):
                agreement += np.sign(target[word] - target[earlier])
                pairs += target[word] != target[earlier]
        if pairs:
            taus[sentence] = agreement / pairs
        for step in range(size):
            word, before = order[step], order[step - 1] if step else -1
            kinds[0 if word == before + 1 else 1 if word == before - 1 else 2] += 1
            end = source[before] + 1 if step else 0
            jumps[0 if word == before + 1 else abs(source[word] - end)] += 1
        reachable[sentence] = _reduces(order, size, blocks)
    return taus, reachable, kinds, jumps


@inlined
def _reduces(order: Array, size: int, blocks: Array) -> bool:
    """Whether merging neighbours that touch, again and again, leaves one block."""
    depth = 0
    for step in range(size):
        start, end = order[step], order[step] + 1
        while depth > 0 and (blocks[depth - 1, 1] == start or blocks[depth - 1, 0] == end):
            depth -= 1
            start, end = min(start, blocks[depth, 0]), max(end, blocks[depth, 1])
        blocks[depth, 0], blocks[depth, 1], depth = start, end, depth + 1
    return depth <= 1
