"""For a word without a translation: the known words that are probably other forms of it.

Two words count as related if they are spelt alike. That needs no knowledge of the language, and
finds a shared stem behind prefixes as well as before suffixes. Forms of one word mostly share their
translations, so a candidate also gains if the other candidates translate as it does.
"""

import difflib
import functools
from typing import NamedTuple

import attrs
import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Indel, Prefix

from reorderkit.model.packed import PackedTable
from reorderkit.model.table import SCORE_NAMES, PhraseTable, phrase_keys
from reorderkit_core import Array, Ragged, Vocabulary
from reorderkit_core.numeric.hashing import find_keys

MIN_SIMILARITY = 0.6
"""The least share of two words' letters that they have in common, in the same order."""
_CANDIDATES = 40
"""This many of the most similar words are ranked more carefully."""
PREFIX_WEIGHT, CONSENSUS_WEIGHT, SHARPNESS = 0.15, 0.7, 8.0
"""Chosen on dev, for Basque, Wolaytta and Zulu."""
_MAX_CACHED = 100_000
_PHRASE = SCORE_NAMES.index("phrase")

STARTING_WEIGHTS = {
    f"RelatedForms0.{name}": weight
    for name, weight in {
        "copied": 1.5,
        "copied_similarity": -3.0,
        "similarity": 3.0,
        "consensus": 2.0,
        "known": -0.5,
    }.items()
}
"""`search/unknown_words.py` defines these features."""


class RelatedForm(NamedTuple):
    word: str
    side: int
    """The word's number among the source sides of the phrase table."""
    similarity: float
    """How alike the two words are spelt, from 0 to about 1."""
    consensus: float
    """From 0 to 1: how far the other candidates have the same translations."""


@attrs.frozen(eq=False, slots=False)
class RelatedForms:
    source: Vocabulary
    target: Vocabulary
    table: PackedTable | PhraseTable
    limit: int
    """The most forms that a word gets."""
    _cache: dict[str, list[RelatedForm]] = attrs.field(factory=dict, init=False)

    def is_translated(self, word: str) -> bool:
        """Whether the table translates the word alone, and not only within longer phrases."""
        return word in self._sides

    def of(self, word: str) -> list[RelatedForm]:
        """The related forms that have a translation, the likeliest first."""
        if (found := self._cache.get(word)) is None:
            if len(self._cache) >= _MAX_CACHED:
                self._cache.clear()
            found = self._cache[word] = self._find(word)
        return found

    def _find(self, word: str) -> list[RelatedForm]:
        similar = process.extract(
            word,
            self._words,
            scorer=Indel.normalized_similarity,
            score_cutoff=MIN_SIMILARITY,
            limit=_CANDIDATES,
        )
        others = [other for other, _, _ in similar if _capitals(other) == _capitals(word)]
        if not others:
            return []
        sides = np.array([self._sides[other] for other in others])
        table = self.table.take(sides)
        copies = [self.target.ids.get(other, -1) for other in others]
        words, translations = _translations(table)
        # A word whose likeliest translation is itself is a name, and says nothing of other words.
        rows = np.flatnonzero(words[translations.argmax(axis=1)] != copies)
        similarity = np.array([_similarity(word, others[row]) for row in rows])
        shares = np.exp(SHARPNESS * similarity)
        # Not by BLAS, whose sums depend on its number of threads.
        mean = np.einsum("c,cw->w", shares, translations[rows]) / (shares.sum() or 1)
        consensus = np.einsum("cw,w->c", translations[rows], mean)
        best = np.argsort(-similarity - CONSENSUS_WEIGHT * consensus, kind="stable")[: self.limit]
        return [
            RelatedForm(others[rows[n]], int(sides[rows[n]]), similarity[n], consensus[n])
            for n in best
        ]

    @functools.cached_property
    def _sides(self) -> dict[str, int]:
        numbers: Array = np.array(list(self.source.ids.values()), np.int32)
        keys = phrase_keys(Ragged(numbers, np.arange(len(numbers) + 1)))
        sides = find_keys(self.table.source_keys, keys).tolist()
        return {word: side for word, side in zip(self.source.ids, sides, strict=True) if side >= 0}

    @functools.cached_property
    def _words(self) -> list[str]:
        return list(self._sides)


def _similarity(word: str, other: str) -> float:
    """The mean of the shares of letters in common and in one run, with a bonus for a prefix."""
    run = difflib.SequenceMatcher(None, word, other, autojunk=False).find_longest_match().size
    shared = Indel.normalized_similarity(word, other) + 2 * run / (len(word) + len(other))
    return shared / 2 + PREFIX_WEIGHT * Prefix.similarity(word, other) / len(word)


def _translations(table: PhraseTable) -> tuple[Array, Array]:
    """The table's target words, and [source side, word]: their shares, in rows of length 1."""
    pair = table.target.row_of_value
    words, column = np.unique(table.target.values, return_inverse=True)
    shares = np.zeros((len(table.source_keys), len(words)))
    chances = np.exp(table.scores[pair, _PHRASE], dtype=float) / table.target.lengths[pair]
    np.add.at(shares, (table.source_of_pair[pair], column), chances)
    return words, shares / np.linalg.norm(shares, axis=1, keepdims=True)


def _capitals(word: str) -> str:
    return "".join(filter(str.isupper, word))
