"""The conventions of texts that come verse by verse: ids, merged verses, and gaps.

A line may start with its id. `<range>` stands for a verse that is merged into the line above, as
in the eBible corpus. A few dots stand for a verse that is not translated yet.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reorderkit.runtime.progress import log
from reorderkit_core import Array, ReorderkitError

RANGE = "<range>"
NO_REFERENCE = -1

_SAMPLE = 1000
_ID = re.compile(
    r"[1-3A-Z][A-Z][A-Z0-9]\s\d{1,3}:\d{1,3}(?:-\d{1,3}|[a-z])?(?=\s|$)"
    r"|\\v \d{1,3}(?:-\d{1,3}|[a-z])?(?=\s|$)"
    r"|(?=[^\t]*\d)(?:[^\s]{1,20} ){0,2}[^\s]{1,40}(?=\t[^\t]*$)"
)
"""A verse such as `MAT 1:1` or `\\v 1`, or a label with a digit before the line's only tab."""
_PLACEHOLDER = re.compile(r"[\s\[(]*[.…\-–—_*?][\s.…\-–—_*?\])]*")

Keyed = Mapping[Any, str]
"""A text's lines by their ids."""


def split_id(line: str) -> tuple[str, str]:
    """The line's id, which is empty if it has none, and its text."""
    found = _ID.match(line)
    return (" ".join(found[0].split()), line[found.end() :].strip()) if found else ("", line)


def by_id(texts: Sequence[list[str]], names: Sequence[str]) -> Sequence[list[str] | Keyed]:
    """If the lines of every text start with ids, the texts without those. Else the texts."""
    if not all(map(_has_ids, texts)):
        return texts
    parted = [list(map(split_id, lines)) for lines in texts]
    if all([key for key, _ in rows] == [key for key, _ in parted[0]] for rows in parted):
        return [[text for _, text in rows] for rows in parted]
    keyed: list[dict[str, str]] = [{} for _ in texts]
    for name, rows, lines in zip(names, parted, keyed, strict=True):
        for number, (key, text) in enumerate(rows, 1):
            if text.strip() and not key:
                raise ReorderkitError(
                    f"{name}, line {number}: it lacks the id that the other lines start with."
                )
            if key in lines:
                raise ReorderkitError(
                    f"{name}, line {number}: the id '{key}' occurs twice, so the lines cannot be "
                    "paired by their ids. Give each line an id of its own."
                )
            if key:
                lines[key] = text
    return keyed


def _has_ids(lines: list[str]) -> bool:
    filled = list(filter(str.strip, lines[:_SAMPLE]))
    return sum(bool(_ID.match(line)) for line in filled) > 0.8 * len(filled)


def paired(texts: Sequence[Keyed], names: Sequence[str], may_skip: bool) -> list[list[str]]:
    """The lines whose ids all texts have, in the order of the first."""
    every = list(dict.fromkeys(key for lines in texts for key in lines))
    shared = [key for key in every if all(key in lines for lines in texts)]
    if len(shared) < len(every):
        key, name = next(
            (key, name)
            for key in every
            for name, lines in zip(names, texts, strict=True)
            if key not in lines
        )
        if not (may_skip and shared):
            raise ReorderkitError(f"{name} has no line with the id '{key}'. Give it every id.")
        log.warning(
            f"skipped {len(every) - len(shared):,} of {len(every):,} ids that one side lacks, "
            f"first '{key}' in {name}. The rest are paired by their ids."
        )
    return [[lines[key] for key in shared] for lines in texts]


def untranslated(lines: Sequence[str], originals: Sequence[str]) -> Array:
    """For each line, whether it is no translation of its original alone.

    It may be empty, hold a placeholder in place of words, or be one of some merged verses.
    """
    is_range = np.array([RANGE in line and line.strip() == RANGE for line in lines] + [False])
    is_gap = [
        not line.strip(" \t\r\f\v")
        or (bool(_PLACEHOLDER.fullmatch(line)) and any(map(str.isalpha, original)))
        for line, original in zip(lines, originals, strict=True)
    ]
    lacking: Array = np.array(is_gap, bool) | is_range[:-1] | is_range[1:]
    return lacking


def lacks_a_side(source: Sequence[str], target: Sequence[str]) -> Array:
    lacking: Array = untranslated(source, target) | untranslated(target, source)
    return lacking


def with_ranges_joined(source: list[str], target: list[str]) -> tuple[list[str], list[str]]:
    """Verses that either side has merged are merged on both. The lines they leave are empty."""
    rows = [n for n, pair in enumerate(zip(source, target, strict=True)) if n and RANGE in pair]
    if not rows:
        return source, target
    source, target = list(source), list(target)
    for row in reversed(rows):
        for lines in (source, target):
            if lines[row - 1] == RANGE:
                lines[row - 1] = ""
            lines[row - 1] = f"{lines[row - 1]} {lines[row].removesuffix(RANGE)}".strip()
            lines[row] = ""
    log.info(f"Joined {len(rows):,} verses that {RANGE} marks to the lines above, on both sides.")
    return source, target


def reference_choices(originals: Sequence[str], references: Sequence[Sequence[str]]) -> Array:
    """[reference, sentence]: the reference to read in that place, or NO_REFERENCE if none has one.

    Another reference fills a gap, as a copy changes no score. An empty line could pass for the
    reference that is closest in length.
    """
    lacking = np.array([untranslated(lines, originals) for lines in references])
    other = np.where(lacking.all(axis=0), NO_REFERENCE, lacking.argmin(axis=0))
    return np.where(lacking, other, np.arange(len(references))[:, None])


def chosen_references(references: Sequence[Sequence[str]], choices: Array) -> list[list[str]]:
    return [
        ["" if n == NO_REFERENCE else references[n][row] for row, n in enumerate(of_reference)]
        for of_reference in choices.tolist()
    ]
