"""Words in pieces, by SentencePiece's unigram model (Kudo 2018).

SentencePiece learns the pieces. The best cut is found here, so that none falls within a letter, and
so that a model folder holds only a list of pieces with their scores.
"""

import io
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.cutting import LETTER
from reorderkit.corpus.tokenizing.spacing import MARKS
from reorderkit_core import Text

GOES_ON = "@@"
"""Ends each piece but a word's last."""
_START = "▁"
_LONGEST, _UNSEEN = 16, -100.0
_MOST_WORDS = 2_000_000


def _scores(given: Mapping[str, float]) -> dict[str, float]:
    return {str(piece): float(score) for piece, score in given.items()}


@attrs.frozen(eq=False)
class Splitter:
    scores: dict[str, float] = attrs.field(converter=_scores)
    """Log-probabilities. A word's first piece starts with ▁."""

    @staticmethod
    def learned(text: Text, size: int) -> "Splitter":
        """It has `size` pieces if the text allows: no fewer than its characters."""
        import sentencepiece

        numbers, model = text.words.values, io.BytesIO()
        found = text.spell(numbers[:: 1 + len(numbers) // _MOST_WORDS])
        words = [word for word in found if MARKS.isdisjoint(word) and word.isprintable()]
        words = [word[:1000] for word in words] or ["a"]
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(words),
            model_writer=model,
            vocab_size=max(size, len({*"".join({*words})}) + 4),
            hard_vocab_limit=False,
            character_coverage=1.0,
            normalization_rule_name="identity",
            split_by_unicode_script=False,
            max_sentencepiece_length=_LONGEST,
            num_threads=1,  # Its sums depend on their number.
            minloglevel=2,
        )
        trained = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
        ids = range(3, len(trained))
        return Splitter({trained.id_to_piece(n): trained.get_score(n) for n in ids})

    def split(self, line: str) -> str:
        return " ".join(piece for word in tokens(line) for piece in self.pieces(word))

    def pieces(self, word: str) -> list[str]:
        letters = LETTER.findall(word) if MARKS.isdisjoint(word) else [word]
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
    return re.sub(f"{GOES_ON}( |$)", "", line)


def word_numbers(pieces: Sequence[str]) -> list[int]:
    """For each piece, the position of its word."""
    ends_word = (not piece.endswith(GOES_ON) for piece in pieces)
    return [*itertools.accumulate(ends_word, initial=0)][:-1]
