"""Language models in the ARPA format, which holds logarithms to base 10."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from reorderkit.corpus.escapes import escaped_words, unescape
from reorderkit.corpus.lines import stream_lines, tokens
from reorderkit.runtime.numbers import number_rows, spellings, word_rows
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable
from reorderkit_core import Ragged, ReorderkitError, Vocabulary
from reorderkit_core.numeric.arrays import MARKERS, SENTENCE_END, SENTENCE_START, UNKNOWN_WORD
from reorderkit_core.numeric.lm.ngrams import Ngrams

LOG10_FLOOR = -100.0
"""Stands for -inf, and is the probability of `<unk>` in a file without it, as in KenLM."""

_LN10 = math.log(10)
_LONGEST_PREAMBLE = 1000
_ROWS_AT_ONCE = 1 << 16
_COUNT = re.compile(r"ngram\s+([0-9]{1,2})\s*=\s*([0-9]{1,12})")


def read_arpa(path: Readable, vocabulary: Vocabulary, encoding: str | None = None) -> list[Ngrams]:
    """Read a language model, and add its new words to the vocabulary."""
    lines = (
        (n, found)
        for n, line in enumerate(stream_lines(path, encoding), 1)
        if (found := tokens(line))
    )
    reader = _Reader(str(path), lines, vocabulary)
    model = [reader.section(n, count) for n, count in enumerate(reader.header(), 1)]
    reader.expect("\\end\\")
    unigrams = model[0]
    for marker in (SENTENCE_START, SENTENCE_END):
        if marker not in unigrams.words:
            raise ReorderkitError(f"{path} has no 1-gram {MARKERS[marker]}. Estimate it again.")
    if UNKNOWN_WORD not in unigrams.words:
        log.warning(f"{path} has no <unk>: unknown words get a log10 probability of {LOG10_FLOOR}.")
        model[0] = unigrams.plus(np.full((1, 1), UNKNOWN_WORD, np.int32), LOG10_FLOOR * _LN10)
    return model


def write_arpa(path: Path, model: list[Ngrams], vocabulary: Vocabulary) -> None:
    spelling = spellings(escaped_words(vocabulary))
    with path.open("wb") as file:
        file.write(b"\\data\\\n")
        file.writelines(
            b"ngram %d=%d\n" % (n, len(ngrams.words)) for n, ngrams in enumerate(model, 1)
        )
        for n, grams in enumerate(model, 1):
            file.write(b"\n\\%d-grams:\n" % n)
            for first in range(0, len(grams.words), _ROWS_AT_ONCE):
                words, *numbers = (column[first : first + _ROWS_AT_ONCE] for column in grams)
                spelled = word_rows(Ragged(words.ravel(), n * np.arange(len(words) + 1)), spelling)
                score, backoff = (number_rows(x[:, None] / np.float64(_LN10), 8) for x in numbers)
                columns = (score, spelled, backoff)[: 2 + (n < len(model))]
                file.write(b"\n".join(map(b"\t".join, zip(*columns, strict=True))) + b"\n")
        file.write(b"\n\\end\\\n")


class _Reader:
    def __init__(
        self, name: str, lines: Iterator[tuple[int, list[str]]], vocabulary: Vocabulary
    ) -> None:
        self.name, self.lines, self.vocabulary = name, lines, vocabulary
        self.ids = {"<UNK>": UNKNOWN_WORD} | {word: number for number, word in enumerate(MARKERS)}
        self.number = 0
        self.fields: list[str] = []

    def advance(self) -> None:
        self.number, self.fields = next(self.lines, (self.number + 1, []))

    def fault(self, cause: str) -> ReorderkitError:
        return ReorderkitError(f"{self.name}, line {self.number}: {cause}")

    def expect(self, heading: str) -> None:
        if self.fields != [heading]:
            found = f"'{' '.join(self.fields)[:40]}'" if self.fields else "the end of the file"
            raise self.fault(f"expected '{heading}' but found {found}. Give a whole ARPA file.")
        self.advance()

    def header(self) -> list[int]:
        self.advance()
        first = self.number, self.fields
        while self.fields and self.fields != ["\\data\\"] and self.number < _LONGEST_PREAMBLE:
            self.advance()
        if self.fields != ["\\data\\"]:
            self.number, self.fields = first
        self.expect("\\data\\")
        counts: list[int] = []
        while (match := _COUNT.fullmatch(" ".join(self.fields))) and int(match[1]) > len(counts):
            counts.append(int(match[2]))
            self.advance()
        if not counts:
            raise self.fault("expected 'ngram 1=COUNT'. Give a whole ARPA file.")
        return counts

    def section(self, n: int, count: int) -> Ngrams:
        self.expect(f"\\{n}-grams:")
        words: list[int] = []
        numbers: list[float] = []
        while self.fields and not self.fields[0].startswith("\\"):
            numbers += self.numbers(n)
            if n == 1 and self.fields[1] not in self.ids:
                self.add_word(self.fields[1])
            try:
                words += [self.ids[word] for word in self.fields[1 : n + 1]]
            except KeyError as error:
                raise self.fault(f"the word {error} is not among the 1-grams.") from error
            self.advance()
        if len(words) != n * count:
            raise self.fault(
                f"the header promises {count} {n}-grams, but there are {len(words) // n}. "
                "The file may be cut short."
            )
        scores = np.maximum(np.reshape(numbers, (-1, 2)), LOG10_FLOOR) * _LN10
        return Ngrams(np.array(words, np.int32).reshape(-1, n), scores[:, 0], scores[:, 1])

    def numbers(self, n: int) -> tuple[float, float]:
        try:
            score = float(self.fields[0])
            backoff = float(self.fields[-1]) if len(self.fields) == n + 2 else 0.0
        except ValueError:
            score = backoff = math.nan
        if len(self.fields) not in (n + 1, n + 2) or not (score <= 0 and backoff < -LOG10_FLOOR):
            raise self.fault(
                f"expected a log-probability of at most 0, a {n}-gram, and perhaps a back-off."
            )
        return score, backoff

    def add_word(self, spelling: str) -> None:
        # A model made from the training text itself spells a word like `&amp;` as that text does.
        word = unescape(spelling)
        as_written = spelling in self.vocabulary.ids and word not in self.vocabulary.ids
        self.ids[spelling] = self.vocabulary.add(spelling if as_written else word)
