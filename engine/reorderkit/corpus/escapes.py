"""The characters that Moses' files reserve, written as its own scripts write them."""

import re
from collections.abc import Container, Iterable

from reorderkit_core import Vocabulary
from reorderkit_core.numeric.arrays import MARKERS

_ESCAPES = {"&": "&amp;", "|": "&#124;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;"}
_CHARACTERS = {escaped: character for character, escaped in _ESCAPES.items()}
_CHARACTERS |= {"&apos;": "'", "&quot;": '"'}  # Moses' tokeniser writes these, and needs neither.
_ESCAPED = re.compile("|".join(_CHARACTERS))
_TRANSLATION = str.maketrans(_ESCAPES)


def escape(word: str) -> str:
    return word.translate(_TRANSLATION)


def unescape(word: str) -> str:
    return _ESCAPED.sub(lambda match: _CHARACTERS[match[0]], word) if "&" in word else word


def escaped_words(vocabulary: Vocabulary) -> list[str]:
    """The spelling of each word's number in an exported file."""
    return [*MARKERS, *map(escape, vocabulary.words[len(MARKERS) :])]


def has_escapes(lines: Iterable[str]) -> bool:
    """Whether Moses' tokeniser has been over them: they have its escapes, and none of the marks."""
    text = " ".join(lines)
    return bool(re.search("&(apos|quot|#91|#93|#124);", text)) and not re.search(
        "[\"'\\[\\]|]", text
    )


def respelled(word: str, known: Container[str]) -> str:
    """An unknown word as the model spells it, if that differs by Moses' escapes alone."""
    if word in known:
        return word
    escaped = escape(word).replace("'", "&apos;").replace('"', "&quot;")
    return next((spelling for spelling in (escaped, unescape(word)) if spelling in known), word)
