"""What the letters of a text tell: its script, and whether it has been cut into words."""

from collections.abc import Sequence
from typing import Any

import regex

from reorderkit.corpus.languages import language_code, script_of
from reorderkit.runtime.progress import log

_PARTS = {"Jpan": "Hani Hira Kana", "Kore": "Hang Hani", "Hans": "Hani", "Hant": "Hani"}
_IDEOGRAPHIC = regex.compile(r"[\p{Han}\p{Hiragana}\p{Katakana}]")
_KANA = regex.compile(r"[\p{Hiragana}\p{Katakana}]")
_SPACELESS = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Line_Break=Complex_Context}]"
_UNSEGMENTED = regex.compile(
    rf"{_SPACELESS}{{2}}[。？！，、]|^[^ ]*{_SPACELESS}{{6}}[^ ]*$|{_SPACELESS}{{16}}"
)
_UNSPLIT = regex.compile(r"[\p{L}\p{M}]{2}[.?!؟।]$")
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


def looks_unsplit(lines: Sequence[str]) -> bool:
    return _is_common(_UNSPLIT, lines)


def warn_if_raw(lines: Sequence[str], name: str) -> None:
    if looks_unsegmented(lines) or looks_unsplit(lines):
        looks = "unsegmented" if looks_unsegmented(lines) else "raw, with punctuation on its words"
        log.warning(f"{name} looks {looks}. Give tokenised text, or train with --tokenize.")


def sample_of(lines: Sequence[str]) -> list[str]:
    return [line.strip() for line in lines[:: max(1, len(lines) // _SAMPLE)] if line.strip()]


def _is_common(pattern: Any, lines: Sequence[str]) -> bool:
    sample = sample_of(lines)
    return sum(bool(pattern.search(line[:1000])) for line in sample) > 0.3 * len(sample)


def _letters(lines: Sequence[str]) -> str:
    return "".join(
        character for line in sample_of(lines) for character in line if character.isalpha()
    )
