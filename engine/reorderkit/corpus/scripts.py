"""What the letters of a text tell: its script, and whether it has been cut into words."""

from collections.abc import Sequence
from typing import Any

import regex

from reorderkit.corpus.languages import language_code, script_of

_PARTS = {"Jpan": "Hani Hira Kana", "Kore": "Hang Hani", "Hans": "Hani", "Hant": "Hani"}
_IDEOGRAPHIC = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}]")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_SPACELESS = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=Complex_Context}]"
_UNSEGMENTED = regex.compile(
    rf"{_SPACELESS}{{2}}[。？！，、]|^[^ ]*{_SPACELESS}{{6}}[^ ]*$|{_SPACELESS}{{16}}"
)
_SIGN_BETWEEN_WORDS = regex.compile(r"(?:[\p{L}\p{M}]+[፡་]){2}\p{L}")
"""Ethiopic may have a sign in place of the space, and Tibetan has one after each syllable."""
_ENDS_IN_PUNCTUATION = regex.compile(
    r"(?r)\p{L}[\p{L}\p{M}\p{N}]['\"\p{Pf}\p{Pe}]*\p{Terminal_Punctuation}+['\">\p{Pf}\p{Pe}]*$"
)
_LONG_RUN = regex.compile(rf"{_SPACELESS}[。？！，、]|{_SPACELESS}{{16}}")
_PUNCTUATION = regex.compile(r"\p{Terminal_Punctuation}+")
_SAMPLE = 500


def script_share(lines: Sequence[str], language: str) -> float:
    """The share of the letters that are of the language's script. 0 if that is not known."""
    letters, script = _letters(lines), script_of(language) or ""
    parts = _PARTS.get(script, script).split()
    try:
        pattern = regex.compile("|".join(rf"\p{{sc={part}}}" for part in parts))
    except regex.error:
        return 0
    return len(pattern.findall(letters)) / max(1, len(letters)) if script else 0


def language_of(lines: Sequence[str], named: str | None) -> str:
    """For choosing a tokeniser. Japanese and Chinese show in the text."""
    letters = _letters(lines)
    ideographic, code = len(_IDEOGRAPHIC.findall(letters)), language_code(named or "en")
    if ideographic > 0.3 * len(letters) and code != "ko":
        return "ja" if code == "ja" or len(_KANA.findall(letters)) > 0.1 * ideographic else "zh"
    return "und" if code in ("ja", "zh") and not ideographic else code


def looks_unsegmented(lines: Sequence[str]) -> bool:
    return _is_common(_UNSEGMENTED, lines)


def has_signs_between_words(lines: Sequence[str]) -> bool:
    """Whether a sign does the work of the space in this text."""
    sample = "".join(sample_of(lines))
    return _is_common(_SIGN_BETWEEN_WORDS, lines) and (
        sample.count("፡") + sample.count("་") > 2 * sample.count(" ")
    )


def looks_raw(lines: Sequence[str]) -> bool:
    """Whether the text has yet to be cut into words and punctuation."""
    sample = [line.split() for line in sample_of(lines)]
    uncut = sum(bool(uncut_words(words)) for words in sample)
    cut = sum(any(map(_PUNCTUATION.fullmatch, words)) for words in sample)
    is_unspaced = looks_unsegmented(lines) or has_signs_between_words(lines)
    return is_unspaced or uncut > max(len(sample) / 10, cut / 4)


def uncut_words(words: Sequence[str]) -> list[str]:
    """The words of a line that any tokeniser would have cut.

    A full stop within the line does not count, because tokenisers leave those of abbreviations.
    """
    return [
        word
        for place, word in enumerate(words, 1)
        if (is_uncut if place == len(words) or word[-1] in ",،" else _is_run)(word)
    ]


def is_uncut(word: str) -> bool:
    """Whether it has punctuation attached, or is a run of words without spaces."""
    return _is_run(word) or (not word.isalnum() and bool(_ENDS_IN_PUNCTUATION.search(word[-100:])))


def _is_run(word: str) -> bool:
    return len(word) > 2 and not word.isascii() and bool(_LONG_RUN.search(word))


def sample_of(lines: Sequence[str]) -> list[str]:
    return [line.strip() for line in lines[:: max(1, len(lines) // _SAMPLE)] if line.strip()]


def _is_common(pattern: Any, lines: Sequence[str]) -> bool:
    sample = sample_of(lines)
    return sum(bool(pattern.search(line[:1000])) for line in sample) > 0.3 * len(sample)


def _letters(lines: Sequence[str]) -> str:
    return "".join(
        character for line in sample_of(lines) for character in line if character.isalpha()
    )
