"""A line's sentences, by the rules of sentencex, and one line from their translations."""

import itertools
from collections.abc import Callable, Sequence

import regex

from reorderkit.corpus.scripts import language_of
from reorderkit.corpus.tokenizing.spacing import ends_wide
from reorderkit.corpus.tokenizing.spans import spans_in

_MAY_END = regex.compile(r"\p{Sentence_Terminal}[^\w\p{Sentence_Terminal}]*+\w")
_OTHER_ENDS = regex.compile(
    r"(?:[។៕](?<!។ល។)(?!ល។)|[།༎](?: ?[།༎])*+|፡፡|(?<=\p{Ethiopic} ?)::"
    r"|(?<=\p{Greek}\p{M}* ?);|(?<=\p{Armenian} ?):"
    r"|(?<=[\p{Devanagari}\p{Bengali}\p{Gurmukhi}\p{Oriya}] ?)\|\|?(?=\s)"
    r")['\"\p{Pf}\p{Pe}]*+"
)
"""Ends that sentencex misses: those of Khmer (but not its "etc."), Tibetan, Greek questions, and
what people type for the full stops of Ethiopic, Armenian and the scripts of India."""
_ORDINAL_DOT = "az bs cs da de et eu fi fo hr hu is lb lv nb nn no pl sh sk sl sr tr"
"""The languages that write an ordinal number with a full stop."""
_GERMAN_START = regex.compile(r"(?:Ich|Du|Er|Sie|Es|Wir|Ihr|Der|Die|Das|Eine?|Dann|Aber|Und)\b")
"""German nouns have a capital too, so only words like these show that a sentence begins."""
_HIDDEN = {"tag": " ", "placeholder": "X", "address": "X"}
_BEFORE_A_MARK = regex.compile(r"(?<!\S)(\S++)( +)(?=\p{Sentence_Terminal})")
_CLOSING = regex.compile(r"(?:\s*(?:</[^<>]*>|<br\s*/?>|\\\+?\w+\*)|>+)*\s*")


def sentences_of(
    line: str, language: str | None, joins: Callable[[str, str], bool] | None = None
) -> list[str]:
    """Without a language, the line is tokenised.

    `joins` gets the text before and after a cut, and says whether the two must stay together.
    """
    if not (_MAY_END.search(line) or _OTHER_ENDS.search(line)):
        return [line]
    spans = list(spans_in(line))
    text, rules = _as_prose(line, spans, language is None), language or language_of([line], None)
    within, cuts = {n for start, end, _ in spans for n in range(start + 1, end)}, [0]
    others = (found.end() for found in _OTHER_ENDS.finditer(text))
    for end in sorted({*_ends_by_sentencex(text, rules), *others}):
        cut = _CLOSING.match(line, end).end()
        is_between = cut not in within and (language is not None or line[cut - 1].isspace())
        sentence, rest = text[cuts[-1] : end], text[cut : cut + 1000]
        is_end = is_between and _ends(sentence, rest, rules, is_joined=cut == end)
        is_in_note = "\\f*" in line[end:cut]  # The sentence goes on after a footnote of USFM.
        if is_end and not is_in_note and not (joins and joins(line[:cut], line[cut:])):
            cuts.append(cut)
    return [line[low:high].strip(" ") for low, high in itertools.pairwise([*cuts, len(line)])]


def _ends_by_sentencex(text: str, language: str) -> list[int]:
    import sentencex

    ends = [0]
    for part in map(str.strip, sentencex.segment(language, text)[:-1]):
        ends.append(max(ends[-1], text.find(part, ends[-1]) + len(part)))
    return ends[1:]


def _as_prose(line: str, spans: Sequence[tuple[int, int, str]], is_tokenized: bool) -> str:
    """Of the same length, and with nothing in it that would mislead the rules."""
    letters = list(regex.sub(r"(?<=[。！？])\d|\p{Cs}", "X", line))
    for start, end, kind in spans:
        letters[start:end] = _HIDDEN.get(kind, "") * (end - start) or letters[start:end]
    text = "".join(letters).replace("<<", "  ").replace(">>", "  ")  # Quotation marks, as typed.
    # The space before a mark goes before its word, so that the mark stays in its place.
    return str(_BEFORE_A_MARK.sub(r"\2\1", text)) if is_tokenized else text


def _ends(sentence: str, rest: str, language: str, is_joined: bool) -> bool:
    """Whether a cut is right. sentencex also cuts in each of the places that are named here."""
    is_initial = regex.search(r"(?:^|[\s(])(?=\p{Lo})\X\.$", sentence)
    is_item = regex.fullmatch(r"\W*\d{1,2}\.", sentence)
    is_quoted = regex.search(r"[」』）]$", sentence) and regex.match(r"\p{Hiragana}", rest)
    is_burmese_particle = sentence.endswith(("၊", "၏"))
    is_leading_dot = regex.search(r"(?:^|[\s(])\.$", sentence) and is_joined
    is_ordinal = (
        language in _ORDINAL_DOT.split()
        and regex.search(r"(?<![\w.,:])(?:\d{1,3}|[IVX]+)\.$", sentence)
        and not (language == "de" and _GERMAN_START.match(rest))
    )
    has_words = all(regex.search(r"\w", text) for text in (sentence, rest))
    return has_words and not any(
        (is_initial, is_item, is_quoted, is_burmese_particle, is_leading_dot, is_ordinal)
    )


def as_paragraph(sentences: Sequence[str], is_raw: bool) -> str:
    line = sentences[0]
    for sentence in filter(None, sentences[1:]):
        line += " " * bool(line and not (is_raw and ends_wide(line))) + sentence
    return line
