"""What the heading of a column says."""

import functools
import re
from typing import NamedTuple

from reorderkit.corpus.languages import known_language, language_code

_ROLES = dict.fromkeys(("source", "src", "original", "primary", "input", "msgid"), 0)
_ROLES |= dict.fromkeys(("target", "tgt", "trg", "translated", "output", "reference", "msgstr"), 1)
_FILLERS = (
    "text sentence sent segment seg string side column col phrase line content utterance term"
)
_OF_DATA = "id no nr number index key lang language code score url date note notes comment file"


METADATA = ("topic", "domain", "genre", "category", "split", "speaker", "author", "tier")
"""A column with such a heading is about the sentences, and is no translation of them."""
TEXT_KEYS = ("text", "sentence", "sent", "segment", "utterance", "content")
"""In records of one language, these name the field that holds the sentence."""


class Heading(NamedTuple):
    language: str | None = None
    """As it is spelled there."""
    side: int | None = None
    is_plain: bool = False
    """It is a word that heads columns, and says no more."""


@functools.lru_cache(maxsize=1024)
def heading_of(cell: str, wanted: tuple[str | None, str | None]) -> Heading:
    cell = cell.strip("\"'# \t\r\n:").removeprefix("translation.")
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=[a-zA-Z])(?=\d+$)", " ", cell)
    words = re.findall(r"[^\W_]+", spaced.lower())
    if not 0 < len(words) <= 5 or re.search("[.!?。]$", cell):
        return Heading()
    if _is_language(cell, wanted) and (words[0] not in _ROLES or len(words) == 1):
        if cell.lower() not in (*_ROLES, *_FILLERS.split(), *_OF_DATA.split()):
            return Heading(cell)
        if cell.lower() in map(str.lower, filter(None, wanted)):
            return Heading(cell)
    sides = [_ROLES[word] for word in words if word in _ROLES] + [1] * ("translation" in words)
    known = {*_ROLES, *_FILLERS.split(), "translation"}
    rest = [word for word in words if word not in known and not word.isdigit()]
    if rest and len(rest) < len(words) and rest[-1] not in _OF_DATA.split():
        for name in (" ".join(rest), "-".join(rest)):
            if _is_language(name, wanted):
                return Heading(name, next(iter(sides), None))
    if all(word in _OF_DATA.split() for word in rest):
        is_text = not rest or rest[-1] in ("lang", "language")
        return Heading(
            None, next(iter(sides), None) if is_text else None, any(map(str.isalpha, words))
        )
    return Heading()


def _is_language(name: str, wanted: tuple[str | None, str | None]) -> bool:
    """Thousands of short words are some small language's code, so those count only if asked for."""
    if name.lower() in (language.lower() for language in wanted if language):
        return True
    code = known_language(name)
    return code is not None and (len(code) == 2 or code in map(language_code, filter(None, wanted)))
