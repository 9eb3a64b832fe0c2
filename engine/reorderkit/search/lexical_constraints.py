"""What a sentence's translation must keep: protected spans, terms, pairs of tags and whole words.

`restricting.py` sees to the words of the options. This sees to their order.
"""

import collections
import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from reorderkit.corpus.tokenizing.prepared import Term
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.tokenizing.spans import is_closing_tag, is_wordlike, key_of, tag_name
from reorderkit.corpus.tokenizing.subwords import GOES_ON
from reorderkit.model.model import Model
from reorderkit.search.scoring import Weighted
from reorderkit_core import Array, CoverageCallback, MergeTable, Ragged, Scorer, Sentence, kernel

BEFORE_ALL = -1
"""A tag without its partner is a wall: a zone that opens here."""


@functools.lru_cache(maxsize=1 << 16)
def key_of_token(token: str, letters: str) -> str | None:
    return key_of(bare(token).removesuffix(GOES_ON), letters)


class LexicalConstraints(NamedTuple):
    length: int
    protects: bool
    keys: dict[int, str]
    """Of the protected tokens outside the terms, by their positions."""
    terms: Sequence[Term]
    zones: list[tuple[int, int]]
    """The positions of each two tags that belong together, inner ones first."""
    inner: list[int]
    """The positions of the pieces that do not start a word."""
    target_letters: str
    """The signs and digits that the target's language writes as letters."""

    @staticmethod
    def of(model: Model, words: list[str], terms: Sequence[Term] = ()) -> "LexicalConstraints":
        protects, keys, inner = model.preprocessing is not None, {}, []
        source_letters, target_letters = model.letters
        if protects:
            keys = {n: key for n, w in enumerate(words) if (key := key_of_token(w, source_letters))}
            for position in (n for start, end, _ in terms for n in range(start, end)):
                keys.pop(position, None)
        if model.subwords and model.subwords.source.whole:
            inner = [n for n, word in enumerate(words[:-1], 1) if word.endswith(GOES_ON)]
        zones = _zones(keys) if keys else []
        return LexicalConstraints(len(words), protects, keys, terms, zones, inner, target_letters)

    def target_key(self, word: str) -> str | None:
        return key_of_token(word, self.target_letters)

    @property
    def binds(self) -> bool:
        return bool(self.keys or self.terms)

    def copies(self, words: Array, drops: bool = False) -> Ragged:
        """What to write for each word that has no pair. `words` are those of `texts_of`."""
        if not self.binds:
            return Ragged(words, np.arange(self.length + 1) * (not drops))
        starts, sizes = np.arange(self.length), np.full(self.length, int(not drops))
        sizes[list(self.keys)], done = 1, self.length
        for start, _, target in self.terms:
            starts[start], sizes[start], done = done, len(target), done + len(target)
        return Ragged.gather(words, starts, starts + sizes)

    def are_met_by(self, words: list[str]) -> bool:
        """By a translation without links, which cannot show what its tags enclose."""
        if not (self.protects or self.terms):
            return True
        rest = without_terms(words, (term.target for term in self.terms))
        if rest is None or self.zones:
            return False
        kept, wanted = (
            collections.Counter(key for key in keys if key and not is_wordlike(key))
            for keys in (map(self.target_key, rest), self.keys.values())
        )
        return kept == wanted or not self.protects

    def respected_by(self, order: list[int]) -> list[int]:
        """The order, with each zone, term and word in the place of its first token to come."""
        if not (self.zones or self.terms or self.inner):
            return order
        rank, first = np.argsort(order), np.arange(self.length)
        for position in sorted(
            {*self.inner, *(n for s, e, _ in self.terms for n in range(s + 1, e))}
        ):
            first[position] = first[position - 1]
        walls = [high for low, high in self.zones if low == BEFORE_ALL]

        def place(position: int) -> list[float]:
            key: list[float] = [sum((position > wall) + (position >= wall) for wall in walls)]
            for low, high in reversed(self.zones):
                if BEFORE_ALL < low <= position <= high:
                    key.append(rank[low : high + 1].min())
                    if position in (low, high):
                        return [*key, math.inf if position == high else -math.inf]
            return [*key, rank[first == first[position]].min(), position]

        return sorted(order, key=place)

    def scorers(self, sentence: Sentence) -> list[Weighted[Scorer]]:
        """They only veto."""
        if not (self.zones or self.inner):
            return []
        zones, is_inner = np.array(self.zones, np.int64).reshape(-1, 2), self.is_inner()
        scorer: Scorer
        if sentence.search == "chart":
            start, split, end = sentence.merges()
            is_cut = is_inner[start] | is_inner[split] | is_inner[end]
            is_cut |= self.cut_by(start, split) | self.cut_by(split, end)
            is_cut |= self.cut_by(start, end)
            scorer = MergeTable({}, np.zeros((len(start), 2, 0)), np.outer(is_cut, [False, True]))
        else:
            reach = np.arange(self.length + 1)
            for position in reversed(self.inner):
                reach[position] = reach[position + 1]
            for low, high in (zone for zone in self.zones if zone[0] != BEFORE_ALL):
                reach[low + 1 : high + 1] = high + 1
            data = zones, is_inner, reach, sentence.distortion_limit
            scorer = CoverageCallback({}, _breaks_up, data)
        return [Weighted("protection", scorer, np.zeros(0))]

    def is_inner(self) -> Array:
        """For each boundary, from before the first token to after the last."""
        return np.isin(np.arange(self.length + 1), self.inner)

    def cut_by(self, start: Array, end: Array) -> Array:
        """Whether a span holds one tag of a zone and not the other."""
        is_cut = np.zeros(len(start), bool)
        for low, high in self.zones:
            is_cut |= ((start <= low) & (low < end)) != ((start <= high) & (high < end))
        return is_cut


def without_terms(words: Sequence[Any], terms: Iterable[Sequence[Any]]) -> list[Any] | None:
    """None if one of them is missing."""
    rest = list(words)
    for term in terms:
        size = len(term)
        start = next((n for n in range(len(rest)) if rest[n : n + size] == [*term]), None)
        if start is None:
            return None
        del rest[start : start + size]
    return rest


def _zones(keys: dict[int, str]) -> list[tuple[int, int]]:
    """Two tags with a wall between them are walls too."""
    names = {position: name for position, key in keys.items() if (name := tag_name(key))}
    pairs, waiting = [], list[int]()
    for position, name in names.items():
        if is_closing_tag(keys[position]) and waiting and names[waiting[-1]] == name:
            pairs.append((waiting.pop(), position))
        else:
            waiting.append(position)
    return pairs + [(BEFORE_ALL, position) for position in waiting]


@kernel
def _breaks_up(covered: Array, step: Any, _values: Array, _future: Array, data: Any) -> bool:
    """`reach` is how far the search must go on from a boundary before it may go back."""
    (zones, is_inner, reach, limit), (_, last_end, start, end) = data, step
    if (is_inner[last_end] or is_inner[start]) and start != last_end:
        return True
    for zone in range(len(zones)):
        low, high = zones[zone, 0], zones[zone, 1]
        is_open = low == BEFORE_ALL or covered[low]
        if low < start <= high:
            if not is_open:
                return True
            for word in range(low + 1, high if start == high else 0):
                if not covered[word]:
                    return True
        elif is_open and not covered[high]:
            return True
    for word in range(min(start, reach[end] - limit) if limit >= 0 and reach[end] > end else 0):
        if not covered[word]:
            return True
    return False
