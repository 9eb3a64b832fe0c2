"""Tokens that remember the spaces between them.

Most spacing goes without saying: none before a comma, none after a bracket, none beside an
ideograph or on the inner side of a tag, and else one space. Where a line departs from that, the
punctuation gets a mark on that side: ￭ for no space, and ▁ for a space.
Between two words, the mark is a token of its own. `letters` are the signs that the language writes
as letters: a word that starts or ends with one is spaced like any other word.

A character that a token cannot hold is spelled as ␛HEX;. Those are other white space, controls, the
marks themselves, and a combining mark that has no letter before it.
"""

import functools
import re
from collections.abc import Container, Iterable, Sequence

import regex

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.cutting import IDEOGRAPH
from reorderkit.corpus.tokenizing.spans import is_closing_tag, kind_of, tag_name

TIGHT, SPACED, AS_IS = "￭", "▁", "⇣"
"""The last stands before a line's first word, if that must not get a capital."""
MARKS = frozenset(TIGHT + SPACED + AS_IS + "␛")

_WIDE = rf"{IDEOGRAPH}|[\s\u3001-\u303f・！（），．：；？［］｛｝～]"
_LEANS_LEFT = regex.compile(
    rf"\p{{Terminal_Punctuation}}|[\p{{Pe}}\p{{Pf}}%…]|'\p{{L}}|{_WIDE}|\u200b"
)
_LEANS_RIGHT = regex.compile(rf"(?r)[\p{{Ps}}\p{{Pi}}¿¡$£]|\p{{L}}['’]|{_WIDE}|\u200b")
_UNFIT = regex.compile(r"[\s\p{Cc}\p{Cs}\ufeff￭▁⇣␛]|^[\p{M}\u200c\u200d]")
_SPELLED = re.compile("␛(10[0-9a-f]{4}|[0-9a-f]{1,5});")
_IS_WORD = regex.compile(r"[\p{L}\p{N}]")


def marked(pieces: Sequence[str], letters: str = "") -> list[str]:
    """From the pieces of a line, gaps included, to tokens."""
    words: list[str] = []
    before, is_spaced = "", False
    for number, piece in enumerate(pieces):
        if piece == " " and 0 < number < len(pieces) - 1:
            is_spaced = True
            continue
        token = spelled(piece)
        if before and is_spaced != _has_space(before, piece, letters):
            mark = SPACED if is_spaced else TIGHT
            is_left = _takes_marks(before) and (not is_spaced or _leans_right(before))
            if _takes_marks(piece) and (_leans_left(piece) if is_spaced else True):
                token = mark + token
            elif is_left:
                words[-1] += mark
            else:
                words.append(mark)
        words.append(token)
        before, is_spaced = piece, False
    return words


def spelled(piece: str) -> str:
    return piece if piece.isalnum() else _UNFIT.sub(lambda match: f"␛{ord(match[0]):x};", piece)


def _takes_marks(piece: str) -> bool:
    return not _IS_WORD.search(piece) or kind_of(piece) in ("tag", "placeholder")


def unmarked(words: Iterable[str], letters: str = "") -> str:
    """The line that has these tokens. Any tokens give some line."""
    parts: list[str] = []
    mark = ""
    for word in words:
        mark = word[0] if word[0] in (TIGHT, SPACED) else mark
        if text := bare(word):
            if parts and (mark == SPACED or (not mark and _has_space(parts[-1], text, letters))):
                parts.append(" ")
            parts.append(text)
            mark = word[-1] if word[-1] in (TIGHT, SPACED) else ""
    return "".join(parts)


def bare(token: str) -> str:
    """The text that it stands for."""
    text = unspaced(token)
    return _SPELLED.sub(lambda match: chr(int(match[1], 16)), text) if "␛" in text else text


def without_marks(line: str) -> str:
    """The tokens as people should see them, still with a space between every two."""
    return " ".join(filter(str.strip, map(bare, tokens(line))))


def unspaced(token: str) -> str:
    """Without its marks of spacing."""
    return token.strip(TIGHT + SPACED + AS_IS)


def _has_space(before: str, after: str, letters: str) -> bool:
    def is_letter(edge: str, word: str) -> bool:
        return edge in letters and not _takes_marks(word)

    return not (
        (_leans_right(before) and not is_letter(before[-1], before))
        or (_leans_left(after) and not is_letter(after[0], after))
    )


@functools.lru_cache(maxsize=1 << 16)
def _leans_left(text: str) -> bool:
    """Of the protected spans, only a closing tag does."""
    return is_closing_tag(text) if kind_of(text) else bool(_LEANS_LEFT.match(text))


@functools.lru_cache(maxsize=1 << 16)
def _leans_right(text: str) -> bool:
    if kind_of(text):
        return text[0] == "<" and bool(tag_name(text)) and not is_closing_tag(text)
    return bool(_LEANS_RIGHT.match(text))


def ends_wide(text: str) -> bool:
    """With a sign that needs no space after it, such as 。"""
    return bool(regex.match(_WIDE, text[-1:]))


def familiar(line: str, known: Container[str]) -> str:
    """Without the spacing that a model has never seen, which it would copy into its output."""
    plain = ((token, unspaced(token)) for token in tokens(line))
    words = (other if token not in known and other in known else token for token, other in plain)
    return " ".join(word for word in words if word in known or bare(word).strip())
