"""A line's sentences, by the rules of sentencex, and one line from their translations."""

import itertools
from collections.abc import Sequence

import regex

from reorderkit.corpus.scripts import language_of
from reorderkit.corpus.tokenizing.spacing import ends_wide
from reorderkit.corpus.tokenizing.spans import spans_in

_MAY_END = regex.compile(r"\p{Sentence_Terminal}.*?\w")
_HIDDEN = {"tag": " ", "placeholder": "X", "address": "X"}
_BEFORE_A_MARK = regex.compile(r"(?<!\S)(\S++)( +)(?=\p{Sentence_Terminal})")
_CLOSING = regex.compile(r"(?:\s*(?:</[^<>]*>|<br\s*/?>))*\s*")


def sentences_of(line: str, language: str | None) -> list[str]:
    """Without a language, the line is tokenised."""
    if not _MAY_END.search(line):
        return [line]
    import sentencex

    text = _as_prose(line, is_tokenized=language is None)
    parts = sentencex.segment(language or language_of([line], None), text)
    cuts, start = [0], 0
    for part in parts[:-1]:
        start = text.find(part.strip(), start) + len(part.strip())
        cut = _CLOSING.match(line, start).end()
        is_between_tokens = language is not None or line[cut - 1].isspace()
        if is_between_tokens and _ends(text[cuts[-1] : start], text[cut:]):
            cuts.append(cut)
    return [line[low:high].strip(" ") for low, high in itertools.pairwise([*cuts, len(line)])]


def _as_prose(line: str, is_tokenized: bool) -> str:
    """Of the same length, and with nothing in it that would mislead the rules."""
    for start, end, kind in spans_in(line):
        if kind in _HIDDEN:
            line = line[:start] + _HIDDEN[kind] * (end - start) + line[end:]
    if (
        is_tokenized
    ):  # The space before a mark goes before its word, so that the mark stays in place.
        line = _BEFORE_A_MARK.sub(r"\2\1", line)
    return str(regex.sub(r"(?<=[。！？])\d", "X", line))


def _ends(sentence: str, rest: str) -> bool:
    """The library knows no initials in scripts without capitals, and no 「…。」と."""
    is_initial = regex.search(r"(?:^|[\s(])(?=\p{Lo})\X\.$", sentence)
    is_item = regex.fullmatch(r"\W*\d{1,2}\.", sentence)
    is_quoted = regex.search(r"[」』）]$", sentence) and regex.match(r"\p{Hiragana}", rest)
    has_words = all(regex.search(r"\w", text) for text in (sentence, rest))
    return has_words and not (is_initial or is_item or is_quoted)


def as_paragraph(sentences: Sequence[str], is_raw: bool) -> str:
    line = sentences[0]
    for sentence in filter(None, sentences[1:]):
        line += " " * bool(line and not (is_raw and ends_wide(line))) + sentence
    return line
