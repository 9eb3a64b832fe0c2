"""A line's sentences, by the rules of sentencex, and one line from their translations."""

import itertools
from collections.abc import Sequence

import regex

from reorderkit.corpus.scripts import language_of
from reorderkit.corpus.tokenizing.spacing import ends_wide
from reorderkit.corpus.tokenizing.spans import spans_in

_MAY_END = regex.compile(r"\p{Sentence_Terminal}[^\w\p{Sentence_Terminal}]*+\w")
_HIDDEN = {"tag": " ", "placeholder": "X", "address": "X"}
_BEFORE_A_MARK = regex.compile(r"(?<!\S)(\S++)( +)(?=\p{Sentence_Terminal})")
_CLOSING = regex.compile(r"(?:\s*(?:</[^<>]*>|<br\s*/?>))*\s*")


def sentences_of(line: str, language: str | None) -> list[str]:
    """Without a language, the line is tokenised."""
    if not _MAY_END.search(line):
        return [line]
    import sentencex

    spans = list(spans_in(line))
    text, within = (
        _as_prose(line, spans, language is None),
        {n for a, b, _ in spans for n in range(a + 1, b)},
    )
    cuts, end = [0], 0
    for part in map(str.strip, sentencex.segment(language or language_of([line], None), text)[:-1]):
        end = max(end, text.find(part, end) + len(part))
        cut = _CLOSING.match(line, end).end()
        is_between = cut not in within and (language is not None or line[cut - 1].isspace())
        if is_between and _ends(text[cuts[-1] : end], text[cut : cut + 1000]):
            cuts.append(cut)
    return [line[low:high].strip(" ") for low, high in itertools.pairwise([*cuts, len(line)])]


def _as_prose(line: str, spans: Sequence[tuple[int, int, str]], is_tokenized: bool) -> str:
    """Of the same length, and with nothing in it that would mislead the rules."""
    letters = list(regex.sub(r"(?<=[。！？])\d|\p{Cs}", "X", line))
    for start, end, kind in spans:
        letters[start:end] = _HIDDEN.get(kind, "") * (end - start) or letters[start:end]
    text = "".join(letters)
    # The space before a mark goes before its word, so that the mark stays in its place.
    return str(_BEFORE_A_MARK.sub(r"\2\1", text)) if is_tokenized else text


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
