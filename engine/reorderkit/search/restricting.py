"""Leaves a sentence only the options that keep its protected spans and terms, and add no others."""

import collections
import functools
import math

import attrs
import numpy as np

from reorderkit.corpus.tokenizing.spans import is_wordlike
from reorderkit.corpus.tokenizing.subwords import GOES_ON
from reorderkit.model.model import Model
from reorderkit.model.table import NO_PAIR, SCORE_NAMES
from reorderkit.search.lexical_constraints import LexicalConstraints, key_of_token, without_terms
from reorderkit.search.listing import Listed
from reorderkit.search.option_cache import OptionCache
from reorderkit_core import Array, Ragged, kernel

_OFTEN = math.log(0.05)
"""A word may stand for a number, or come from one, if it does so this often in the corpus."""
_OF_TARGET, _OF_SOURCE = (SCORE_NAMES.index(name) for name in ("inverse_phrase", "phrase"))


@attrs.frozen(eq=False, slots=False)
class Restrictor:
    model: Model

    def options(
        self, constraints: LexicalConstraints, listed: Listed, cache: OptionCache
    ) -> Listed:
        matches, pairs, (start, end), first = listed
        if not (constraints.protects or constraints.terms or (constraints.inner and len(matches))):
            return listed
        is_suspect = _has_any(pairs, cache.target, self._is_protected)
        if not (constraints.binds or (constraints.inner and len(matches)) or is_suspect.any()):
            return listed
        is_bound = np.zeros(constraints.length + 1, int)
        is_bound[[position + 1 for position in constraints.keys]] = 1
        for low, high, _ in constraints.terms:
            is_bound[low + 1 : high + 1] = 1
        bound, phrases = is_bound.cumsum(), first[-1]
        keeps = ~is_suspect
        checked = np.flatnonzero((is_suspect | (bound[end] > bound[start]))[:phrases])
        judge = _Judge(constraints, listed, cache, self.model.tables.target_vocabulary.words)
        keeps[checked] = list(map(judge.keeps, checked.tolist()))
        if constraints.terms and self.model.subwords:
            keeps &= ~self._dangles(constraints, listed, cache)
        if not len(matches) and not constraints.terms and keeps.all():
            return listed
        return _rebuilt(constraints, listed, keeps, bound)

    def _dangles(
        self, constraints: LexicalConstraints, listed: Listed, cache: OptionCache
    ) -> Array:
        """Whether a piece would be left to join what comes next, which might be a term."""
        _, pairs, (_, end), first = listed
        dangles = _has_any(pairs, cache.target, self._goes_on)
        rows = np.flatnonzero(dangles[: first[-1]])
        last = cache.target.values[cache.target.offsets[pairs[rows] + 1] - 1]
        dangles[rows] = self._goes_on[last] & ~constraints.is_inner()[end[rows]]
        return dangles

    @functools.cached_property
    def _is_protected(self) -> Array:
        words, protects = self.model.tables.target_vocabulary.words, bool(self.model.preprocessing)
        letters = self.model.letters[1]
        return np.array(
            [protects and not w.isalpha() and bool(key_of_token(w, letters)) for w in words]
        )

    @functools.cached_property
    def _goes_on(self) -> Array:
        return np.array([w.endswith(GOES_ON) for w in self.model.tables.target_vocabulary.words])


@attrs.frozen(eq=False, slots=False)
class _Judge:
    constraints: LexicalConstraints
    listed: Listed
    cache: OptionCache
    words: list[str]

    def keeps(self, option: int) -> bool:
        _, pairs, spans, _ = self.listed
        constraints, start, end = self.constraints, int(spans[0][option]), int(spans[1][option])
        terms = [term for term in constraints.terms if term.start < end and start < term.end]
        keys = [(n, constraints.keys[n]) for n in range(start, end) if n in constraints.keys]
        if pairs[option] == NO_PAIR:
            return not terms
        if any(term.start < start or end < term.end for term in terms):
            return False
        rest = without_terms(self._target(option), (term.target for term in terms))
        if rest is None or ((len(rest) > 1 or end - start > 1) and self._has_tag(start, end)):
            return False
        added = collections.Counter(
            filter(None, map(constraints.target_key, rest * constraints.protects))
        )
        for position, key in keys:
            if added[key]:
                added[key] -= 1
            elif not (is_wordlike(key) and self._twins(position, _OF_TARGET) & {*rest}):
                return False
        return all(self._is_spelled_out(key, start, end) for key in added.elements())

    def _has_tag(self, start: int, end: int) -> bool:
        return any(start <= tag < end for zone in self.constraints.zones for tag in zone)

    def _is_spelled_out(self, key: str, start: int, end: int) -> bool:
        plain = (
            position for position in range(start, end) if position not in self.constraints.keys
        )
        twins = (word for position in plain for word in self._twins(position, _OF_SOURCE))
        return is_wordlike(key, 99) and key in map(self.constraints.target_key, twins)

    def _twins(self, position: int, column: int) -> set[str]:
        """The single words that are often a translation of the one at this position."""
        if (position, column) not in self._known_twins:
            _, pairs, _, first = self.listed
            span = position * ((len(first) - 1) // self.constraints.length)
            options = (n for n in range(first[span], first[span + 1]) if pairs[n] != NO_PAIR)
            likely = (
                self._target(n) for n in options if self.cache.scores[pairs[n], column] > _OFTEN
            )
            self._known_twins[position, column] = {words[0] for words in likely if len(words) == 1}
        return self._known_twins[position, column]

    @functools.cached_property
    def _known_twins(self) -> dict[tuple[int, int], set[str]]:
        return {}

    def _target(self, option: int) -> list[str]:
        return [self.words[n] for n in self.cache.target.row(self.listed[1][option]).tolist()]


def _rebuilt(constraints: LexicalConstraints, listed: Listed, keeps: Array, bound: Array) -> Listed:
    """A term or a word that is left without an option of its own gets a copy."""
    matches, pairs, (start, end), first = listed
    phrases, rules = (
        np.flatnonzero(keeps[: first[-1]]),
        first[-1] + np.flatnonzero(keeps[first[-1] :]),
    )
    ends = np.arange(1, constraints.length + 1)
    for low, high, _ in constraints.terms:
        ends[low:high] = [high, *[0] * (high - low - 1)]
    ends[start[phrases][end[phrases] == ends[start[phrases]]]] = 0
    lacking = np.flatnonzero(ends)
    added = np.full(len(lacking), NO_PAIR), lacking, ends[lacking]
    columns = [
        np.concatenate([old[phrases], new])
        for old, new in zip((pairs, start, end), added, strict=True)
    ]
    longest = max((len(first) - 1) // constraints.length, int((columns[2] - columns[1]).max()))
    span = columns[1] * longest + columns[2] - columns[1] - 1
    order = np.argsort(span, kind="stable")
    new_first = np.searchsorted(span[order], np.arange(constraints.length * longest + 1))
    pairs, start, end = (
        np.concatenate([column[order], old[rules]]).astype(old.dtype)
        for column, old in zip(columns, (pairs, start, end), strict=True)
    )
    if len(matches):
        matches = matches[_are_harmless(constraints, matches, bound)]
        for edge in ("first", "last"):
            matches[edge] = len(order) + np.searchsorted(rules, matches[edge])
        matches = matches[matches["first"] < matches["last"]]
    return matches, pairs, (start, end), new_first.astype(first.dtype)


def _are_harmless(constraints: LexicalConstraints, matches: Array, bound: Array) -> Array:
    """A rule may hold protected spans, terms and whole zones in its gaps alone."""
    start, end, is_inner = matches["start"], matches["end"], constraints.is_inner()
    left, is_cut = bound[end] - bound[start], constraints.cut_by(start, end)
    for gap in range(2):
        is_gap = matches["gap_count"] > gap
        low, high = (matches["gaps"][:, gap, edge] * is_gap for edge in range(2))
        left -= bound[high] - bound[low]
        is_cut |= constraints.cut_by(low, high) | is_inner[low] | is_inner[high]
    harmless: Array = (left == 0) & ~is_cut
    return harmless


@kernel
def _has_any(pairs: Array, target: Ragged, is_marked: Array) -> Array:
    found = np.zeros(len(pairs), np.bool_)
    for option, pair in enumerate(pairs):
        if pair != NO_PAIR:
            for position in range(target.offsets[pair], target.offsets[pair + 1]):
                found[option] |= target.values[position] >= 0 and is_marked[target.values[position]]
    return found
