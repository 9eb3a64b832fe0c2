"""Known words in any case, and the style of a line that is in capitals or has one on each word."""

import functools
import unicodedata
from collections.abc import Collection

import attrs

from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.tokenizing.spans import kind_of

UPPER, TITLE = "upper", "title"
DOTTED = ("tr", "az", "crh", "gag")
"""These have the pairs İ i and I ı."""


@attrs.frozen(eq=False, slots=False)
class Capitals:
    language: str
    known: Collection[str]
    kept: frozenset[str]
    """Words such as `May`, which mostly have their capital."""

    def plain(self, words: list[str]) -> tuple[list[str], str]:
        """The words as the model knows them, and the style that they were in, if any."""
        style = self._style(words)
        plain = [self._usual(word) if style or word not in self.known else word for word in words]
        return plain, style if plain[style == TITLE :] != words[style == TITLE :] else ""

    def _style(self, words: list[str]) -> str:
        if sum(word.islower() and word.isalpha() for word in words[:6]) > 1:  # As most lines are.
            return ""
        cased = [word for word in words if _has_case(word) and not _is_fixed(word)]
        if all(word.replace("ß", "").isupper() for word in cased):
            return UPPER if len("".join(cased)) > 1 else ""
        later = [word for word in cased if word[0].isalpha()][1:]
        is_sure = len(later) > 1 or any(word not in self.known for word in later)
        return TITLE if is_sure and not any(word.islower() for word in later) else ""

    def _usual(self, word: str) -> str:
        if not _has_case(word) or _is_fixed(word):
            return word
        return self._forms.get(self._key(word), word)

    @functools.cached_property
    def _forms(self) -> dict[str, str]:
        """The later of two forms counts."""
        ranked = sorted(self.known, key=lambda w: (w in self.kept, w.islower(), w.istitle(), w))
        return {self._key(word): word for word in ranked if _has_case(word)}

    def _key(self, word: str) -> str:
        return upper(word, self.language)


def upper(text: str, language: str) -> str:
    """Greek capitals do without their accents."""
    text = (text.replace("i", "İ") if language in DOTTED else text).upper()
    if language != "el":
        return text
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).replace("\u0301", ""))


def initial(word: str, language: str) -> str:
    """The capital of its first letter."""
    return "İ" if word[0] == "i" and language in DOTTED else word[0].title()


def in_style(words: list[str], style: str, language: str) -> list[str]:
    def styled(word: str) -> str:
        if style == UPPER:
            return upper(word, language)
        return initial(word, language) + word[1:] if word.islower() else word

    return [word if _is_fixed(word) else styled(word) for word in words]


def _has_case(word: str) -> bool:
    return word.lower() != word.upper()


def _is_fixed(word: str) -> bool:
    return not word.isalpha() and ("␛" in word or kind_of(bare(word)) is not None)
