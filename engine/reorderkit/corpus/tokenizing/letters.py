"""Learning which signs and digits a language writes as letters.

Many orthographies spell a glottal stop as ' or 7, a tone as a digit, a long vowel as : and a click
as ! or |. Each test below counts distinct words, so that one common word cannot decide it.
"""

import collections
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

import regex

from reorderkit.corpus.tokenizing.cutting import CUTS_AT_APOSTROPHES
from reorderkit.corpus.tokenizing.spans import spans_in

APOSTROPHES = "'’‘`´"
MIN_SHARE, MIN_WORDS = 0.02, 5
"""A sign is a letter if this share of the distinct words, and this many, use it as one."""
MIN_APOSTROPHE_SHARE = 0.01
"""Apostrophes are counted only at the edges of words, where a letter is less often."""

_MOST_PAIRS = 20_000
_LETTER = r"[[\p{L}\p{M}]--[\p{Han}\p{Hiragana}\p{Katakana}ー\p{Line_Break=Complex_Context}]]"
_WORD = regex.compile(r"[^\s\p{P}]\S*(?<=[^\s\p{P}])|[^\s\p{P}]")
_INNER_SIGN = regex.compile(
    r"(?<=\p{Ll}\p{M}*)[^\p{L}\p{M}\p{N}\p{Cf}\p{Pd}\p{Ps}\p{Pe}'’\"“”«».,;…·_](?=\p{Ll})"
)
_INNER_DIGITS = regex.compile(rf"(?<={_LETTER})\d+", regex.V1)
_EDGE_APOSTROPHE = regex.compile(
    rf"(?<!\w)(?P<opens>[{APOSTROPHES}])(?=(?P<word>\w+))"
    rf"|(?<=(?P<word>\w+))(?P<closes>[{APOSTROPHES}])(?!\w)"
    rf"|(?<=[.,!?;:])(?P<closes>[{APOSTROPHES}])"
)

Use = tuple[str, str]
"""A sign, and a word that uses it as a letter."""


def learn_letters(lines: Sequence[str], translations: Sequence[str], language: str | None) -> str:
    """The signs and digits that are letters in `lines`. `language` is None if nobody named it."""
    step = max(1, len(lines) // _MOST_PAIRS)
    pairs = list(zip(map(_without_spans, lines[::step]), translations[::step], strict=True))
    words = {word for line, _ in pairs for word in _WORD.findall(line)}
    signs = ((sign, word) for word in words for sign in _INNER_SIGN.findall(word))
    letters = _common(signs, MIN_SHARE * len(words))
    digits = {use for pair in pairs for use in _uncopied_digits(*pair)}
    if (count := len({word for _, word in digits})) >= max(MIN_WORDS, MIN_SHARE * len(words)):
        letters |= _common(digits, MIN_SHARE * count, fewest=1)
    if language not in CUTS_AT_APOSTROPHES:
        unpaired = (use for line, _ in pairs for use in _unpaired_apostrophes(line))
        letters |= _common(unpaired, MIN_APOSTROPHE_SHARE * len(words))
    return "".join(sorted(letters))


def _common(uses: Iterable[Use], needed: float, fewest: int = MIN_WORDS) -> set[str]:
    counts = collections.Counter(sign for sign, _ in set(uses))
    return {sign for sign, count in counts.items() if count >= max(fewest, needed)}


def _without_spans(line: str) -> str:
    """The signs in tags, addresses and placeholders say nothing of the language."""
    for start, end, kind in reversed(list(spans_in(line))):
        line = line if kind == "number" else f"{line[:start]} {line[end:]}"
    return line


def _uncopied_digits(line: str, translation: str) -> Iterator[Use]:
    """Digits after a letter that the translation lacks, as it would not lack those of `MP3`."""
    if not _INNER_DIGITS.search(line):
        return
    theirs = set(map(_as_ascii, regex.findall(r"\d+", translation)))
    for word in _WORD.findall(line):
        runs = _INNER_DIGITS.findall(word)
        if not theirs.issuperset(map(_as_ascii, runs)):
            yield from ((digit, word) for run in runs for digit in run)


def _as_ascii(digits: str) -> str:
    return "".join(str(unicodedata.decimal(digit, 0)) for digit in digits)


def _unpaired_apostrophes(line: str) -> Iterator[Use]:
    """Those at the edge of a word that neither open nor close a quotation within the line."""
    opened: list[Use] = []
    for found in _EDGE_APOSTROPHE.finditer(line):
        if found["opens"]:
            opened.append((found["opens"], found["word"]))
        elif opened:
            opened.pop()
        elif found["word"]:
            yield found["closes"], found["word"]
    # A quotation that goes on in the next line mostly starts with a capital.
    yield from (use for use in opened if use[1].islower())
