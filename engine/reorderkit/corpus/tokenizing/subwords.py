"""Words in pieces, which SentencePiece's BPE chooses (Sennrich, Haddow and Birch 2016).

The best cut is found here, so that none falls within a letter, and so that a model folder holds
only a list of pieces with their scores.
"""

import collections
import io
import itertools
import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

import attrs

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.cutting import LETTER
from reorderkit.corpus.tokenizing.prepared import Prepared, Term
from reorderkit.corpus.tokenizing.spacing import MARKS
from reorderkit.corpus.tokenizing.spans import has_number, kind_of

GOES_ON = "@@"
"""Ends each piece but a word's last."""
_START = "▁"
_LONGEST, _UNSEEN = 16, -100.0
_MANY_CAPITALS = 0.2
"""If so many of the words within sentences have one, as in German, a capital shows no name."""
WHOLE = ("", "numbers", "names", "unlisted")
"""Which words are never cut, each kind with those before it. The first is of release 0.2.0."""


def _set(words: Iterable[str]) -> frozenset[str]:
    return frozenset(words)


def _scores(given: Mapping[str, float]) -> dict[str, float]:
    return {str(piece): float(score) for piece, score in given.items()}


@attrs.frozen(eq=False)
class Splitter:
    scores: dict[str, float] = attrs.field(converter=_scores)
    """A cut has the sum of its pieces'. A word's first piece starts with ▁."""
    whole: str = attrs.field(default="", validator=attrs.validators.in_(WHOLE))
    listed: frozenset[str] = attrs.field(default=frozenset(), converter=_set)
    """With "unlisted", the words that are cut."""
    seen: frozenset[str] = attrs.field(default=frozenset(), converter=_set)
    """The words that it has kept whole in training."""
    letters: str = attrs.field(default="", validator=attrs.validators.instance_of(str))
    """Digits among these are letters of the language, and do not keep a word whole."""

    @staticmethod
    def learned(
        sentences: Iterable[Sequence[str]],
        size: int,
        copied: Container[str] | None,
        letters: str = "",
    ) -> "Splitter":
        """It has `size` pieces if the text allows: no fewer than its characters.

        If the `copied` words are given, it cuts only the other words that it has seen.
        """
        import sentencepiece

        counts, capitals, model = collections.Counter[str](), 0, io.BytesIO()
        for words in sentences:
            counts.update(words)
            capitals += sum(word[0].isupper() for word in words[1:])
        whole = "names" if capitals < _MANY_CAPITALS * counts.total() else "numbers"
        rule = Splitter({}, whole, letters=letters)
        cut = [w for w in counts if not rule.is_whole(w) and w not in (copied or ())]
        rows = [f"{word[:1000]}\t{counts[word]}" for word in cut if word.split() == [word]]
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(rows or ["a\t1"]),
            input_format="tsv",
            model_writer=model,
            model_type="bpe",
            vocab_size=max(size, len({*"".join(cut)}) + 5),
            hard_vocab_limit=False,
            character_coverage=1.0,
            normalization_rule_name="identity",
            split_by_unicode_script=False,
            max_sentencepiece_length=_LONGEST,
            num_threads=1,
            minloglevel=2,
        )
        trained = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
        # The fewest pieces win, and among those the earliest merges.
        scores = {trained.id_to_piece(n): -1 - n / 1e7 for n in range(3, len(trained))}
        seen = frozenset(counts.keys() - cut)
        if copied is None:
            return Splitter(scores, whole, seen=seen, letters=letters)
        return Splitter(scores, "unlisted", frozenset(cut), seen, letters)

    def rule(self) -> dict[str, object]:
        """All but its scores, to be stored."""
        words = {"listed": sorted(self.listed), "seen": sorted(self.seen)}
        return {"whole": self.whole, **words, "letters": self.letters}

    def is_whole(self, word: str) -> bool:
        if not MARKS.isdisjoint(word):
            return True
        if not self.whole or word.endswith(GOES_ON):
            return False
        if self.whole == "unlisted":
            return word not in self.listed
        is_name = self.whole == "names" and word != word.lower()
        return is_name or has_number(word, self.letters) or bool(kind_of(word))

    def split(self, line: str, protects: bool = False) -> Prepared:
        """With `protects`, it cuts no protected span. A word that stays whole and is new becomes
        a term for itself, so that it is copied.
        """
        given = line if isinstance(line, Prepared) else Prepared(line)
        words = tokens(line)
        cut = [[word] if protects and kind_of(word) else self.pieces(word) for word in words]
        starts = list(itertools.accumulate(map(len, cut), initial=0))
        terms = [Term(starts[start], starts[end], target) for start, end, target in given.terms]
        taken = {n for start, end, _ in given.terms for n in range(start, end)}
        terms += [
            Term(starts[n], starts[n] + 1, (word,))
            for n, word in enumerate(words)
            if self.whole
            and word not in self.seen
            and self.is_whole(word)
            and n not in taken
            and MARKS.isdisjoint(word)
            and kind_of(word) != "tag"
        ]
        return Prepared.of(itertools.chain.from_iterable(cut), sorted(terms), given.style)

    def pieces(self, word: str) -> list[str]:
        letters = [word] if self.is_whole(word) else LETTER.findall(word)
        best: list[tuple[float, int]] = [(0.0, 0)]
        for end in range(1, len(letters) + 1):
            options = []
            for start in range(max(0, end - _LONGEST), end):
                piece = "".join(letters[start:end])
                score = self.scores.get(piece, _UNSEEN if start == end - 1 else -math.inf)
                if start == 0:  # The word's start is a piece of its own, or part of the first.
                    apart = score + self.scores.get(_START, 0)
                    score = max(apart, self.scores.get(_START + piece, -math.inf))
                options.append((best[start][0] + score, start))
            best.append(max(options))
        pieces, end = [], len(letters)
        while end:
            pieces.append("".join(letters[best[end][1] : end]))
            end = best[end][1]
        if pieces[0].endswith(GOES_ON):  # The word's own.
            pieces[:1] = pieces[0][-1], pieces[0][:-1]
        return [*(piece + GOES_ON for piece in pieces[:0:-1]), pieces[0]]


class Subwords(NamedTuple):
    source: Splitter
    target: Splitter


def joined(line: str) -> str:
    """A token with a mark of spacing is never a piece of a word."""
    return re.sub(f"{GOES_ON}(?: (?![^ ]*[{''.join(sorted(MARKS))}])|(?= )|$)", "", line)


def word_numbers(pieces: Sequence[str]) -> list[int]:
    """For each piece, the position of its word."""
    ends_word = (not piece.endswith(GOES_ON) for piece in pieces)
    return [*itertools.accumulate(ends_word, initial=0)][:-1]
