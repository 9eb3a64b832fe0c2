"""Where a line is cut into words and punctuation. No cut falls within a letter."""

import functools
import itertools
import re

import regex

from reorderkit.corpus.tokenizing.segmenters import DICTIONARIES, word_ends
from reorderkit.corpus.tokenizing.spans import ATTACHED, spans_in

LETTER = regex.compile(
    rf"\X(?:(?:(?={ATTACHED})|(?<=[\p{{ccc=9}}\u200d\p{{Logical_Order_Exception}}])(?=\p{{L}}))\X)*+"
)
"""A grapheme cluster, with what some scripts write as one with it: a conjunct, or a vowel sign."""
_GAP = regex.compile(rf"(?<!\p{{GCB=Prepend}})((?:\s(?!{ATTACHED}))+)")
IDEOGRAPH = r"[\p{Han}\p{Hiragana}\p{Katakana}ーｰ]"
_KINDS = regex.compile(rf"({IDEOGRAPH})|(\p{{N}})|([\p{{L}}\p{{M}}\xad])|([-_:.,'’‐·])")
_WORD = re.compile(r"a(?:\.a)+\.(?![a0])|[a0]+(?:(?:[-_:'’‐·.]|(?<=0),(?=0))[a0]+)*|H+|\.+|-+|.")
"""Over the kinds of the letters: a for a letter, 0 for a digit, H for an ideograph."""
_ADDRESS = re.compile(r"(?<![!-~])[(\[<\"']?((?:[a-z]+://|www\.|[\w.+-]+@)[!-~]*[\w/=])", re.ASCII)
CUTS_AT_APOSTROPHES = {"en", "fr", "it", "ca", "oc"}
"""English is cut before an apostrophe, and the others, which elide, after it."""


def cut_line(language: str, line: str, signs: str = "") -> list[str]:
    """Its words, its punctuation and its gaps of white space, which together are the line.

    The `signs` count as letters, where they touch one.
    """
    pieces: list[str] = []
    for number, part in enumerate(_GAP.split(line)):
        if number % 2 or (part.isalnum() and part.isascii()):
            pieces.append(part)
        elif part:
            pieces += _cut(language, part, signs)
    return pieces


def with_whole_spans(pieces: list[str], line: str) -> list[str]:
    """Each protected span of the line becomes one piece."""
    if not (spans := list(spans_in(line))):
        return pieces
    cuts = set(itertools.accumulate(map(len, pieces), initial=0))
    for start, end, _ in spans:
        cuts.difference_update(range(start, end))
        cuts.update((start, end))
    return [line[start:end] for start, end in itertools.pairwise(sorted(cuts))]


@functools.lru_cache(maxsize=1 << 16)
def _cut(language: str, text: str, signs: str) -> list[str]:
    letters = LETTER.findall(text)
    offsets, kinds = [0, *itertools.accumulate(map(len, letters))], "".join(map(_kind, letters))
    if signs:
        shown = "".join("s" if x in signs else k for x, k in zip(letters, kinds, strict=True))
        shown = re.sub("(?<=a)s+|s+(?=a)", lambda run: "a" * len(run[0]), shown)
        # A digit that touches no letter is still a digit.
        kinds = "".join(
            k if k == "0" and x == "s" else x for x, k in zip(shown, kinds, strict=True)
        )
    cuts = {offsets[word.end()] for word in _WORD.finditer(kinds)}
    if language in CUTS_AT_APOSTROPHES:
        marks = (match.start() for match in re.finditer("(?<=a)['’](?=a)", kinds))
        cuts |= {offsets[n + (language != "en")] for n in marks}
    if language in DICTIONARIES and "HH" in kinds:
        inner = {offsets[match.end()] for match in re.finditer("H(?=H)", kinds)}
        cuts |= inner.intersection(word_ends(language, text))
    for address in _ADDRESS.finditer(text):
        cuts -= set(range(address.start(1) + 1, address.end(1)))
    return [text[start:end] for start, end in itertools.pairwise([0, *sorted(cuts)])]


@functools.lru_cache(maxsize=1 << 16)
def _kind(letter: str) -> str:
    found = _KINDS.match(letter)
    if found is None or (found[4] and len(letter) > 1):
        return "?"
    return "H" if found[1] else "0" if found[2] else "a" if found[3] else letter
