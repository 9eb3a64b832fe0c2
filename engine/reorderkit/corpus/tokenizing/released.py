"""The tokeniser of release 0.1.0, for the models that were trained with it. It loses spacing."""

import functools
import logging
import re
from collections.abc import Callable, Container, Iterator, Sequence
from typing import Any

import attrs

from reorderkit.corpus.tokenizing.segmenters import extra
from reorderkit.corpus.tokenizing.spacing import bare, spelled
from reorderkit.corpus.tokenizing.spans import kind_of, spans_in

_SENTENCE_ENDS = frozenset(".?!")
_ARABIC_MARKS = re.compile("([،؛؟])")


@attrs.frozen
class ReleasedTokenizer:
    language: str = attrs.field(validator=attrs.validators.matches_re("[a-z]{2}"))
    capitals: list[str] = attrs.field(validator=attrs.validators.instance_of(list))
    """Words such as `May`, which keep their capital though they also occur without."""
    protects: bool = False
    """Each protected span is one token."""

    def tokenized(self, line: str, known: Container[str]) -> str:
        """`known` holds the words of the training text."""
        return self.recased(self.term(line), known)

    def term(self, text: str) -> list[str]:
        """The tokens of words that stand within a line."""
        words, done = [], 0
        for start, end, kind in spans_in(text) if self.protects else ():
            if kind != "number" or not text[start:end].isdecimal():
                words += [*split_words(self.language, text[done:start]), spelled(text[start:end])]
                done = end
        return words + split_words(self.language, text[done:])

    def recased(self, words: list[str], known: Container[str]) -> str:
        for start in _starts(words):
            if words[start].lower() in known and words[start] not in self.capitals:
                words[start] = words[start].lower()
        return " ".join(words)

    def detokenized(self, line: str) -> str:
        return " ".join(bare(w) if "␛" in w else w for w in self._joined(line.split()).split(" "))

    def _joined(self, words: list[str]) -> str:
        if self.language in ("ja", "zh"):
            return re.sub(r"(?<![A-Za-z0-9]) | (?![A-Za-z0-9])", "", " ".join(words))
        for start in _starts(words):
            if not kind_of(words[start]):
                words[start] = words[start][0].upper() + words[start][1:]
        text: str = moses_detokenizer(self.language).detokenize(words, unescape=False)
        return re.sub(" (?=[،؛؟])", "", text)


def split_words(language: str, line: str) -> list[str]:
    return " ".join(_splitter(language)(" ".join(line.split()))).split()


def _starts(words: Sequence[str]) -> Iterator[int]:
    """The first word of each sentence in a line, after any opening marks."""
    is_next = True
    for position, word in enumerate(words):
        if is_next and word[0].isalnum():
            yield position
        is_next = word in _SENTENCE_ENDS or (is_next and not word[0].isalnum())


@functools.cache
def _splitter(language: str) -> Callable[[str], list[str]]:
    if language == "zh":
        jieba = extra("jieba", "Chinese", language)
        jieba.setLogLevel(logging.WARNING)
        return lambda line: list(jieba.cut(line))
    if language == "ja":
        extra("unidic_lite", "Japanese", language)
        tagger = extra("fugashi", "Japanese", language).Tagger()
        return lambda line: [word.surface for word in tagger(line)]
    from sacremoses import MosesTokenizer

    moses = MosesTokenizer(language)
    return lambda line: moses.tokenize(_ARABIC_MARKS.sub(r" \1 ", line), escape=False)


@functools.cache
def moses_detokenizer(language: str) -> Any:
    from sacremoses import MosesDetokenizer

    return MosesDetokenizer(language)
