"""What a reader gives, and choosing two languages from units that may have many."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from reorderkit.corpus.languages import language_code, script_of
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError

Languages = tuple[str | None, str | None]
Unit = dict[str, str]
"""Its text by language tag, in lower case."""


class Sides(NamedTuple):
    source: list[str]
    target: list[str]
    languages: Languages
    drops_untranslated: bool = False
    """A job's units have no line numbers that an alignment could refer to."""


def two_sides(name: object, units: Sequence[Unit], wanted: Languages, first: str = "") -> Sides:
    """`first` is the language that the file calls its source. A missing text is an empty line."""
    present = list(dict.fromkeys(tag for unit in units for tag in unit))
    codes = list(dict.fromkeys(map(language_code, present)))
    choices = codes if len(codes) > 1 else present
    choices = sorted(choices, key=lambda choice: language_code(choice) != language_code(first))
    taken = [tag for language in wanted if language for tag in _tags(language, present)]
    others = (tag for tag in choices if len(choices) == 2 and not {*_tags(tag, present)} & {*taken})
    languages = wanted[0] or next(others, ""), wanted[1] or next(others, "")
    source, target = (_tags(language, present) for language in languages)
    source, target = _apart(source, target, languages[0]), _apart(target, source, languages[1])
    if not source or not target:
        raise ReorderkitError(
            f"{name} holds the languages {', '.join(present) or 'of no translation unit'}. "
            "Name two of them as the source and the target."
        )
    for tags in (source, target):
        if len(tags) > 1:
            log.info(f"{name}: {' and '.join(tags)} are read as one language.")
    lines = (
        [next(filter(None, map(unit.get, tags)), "") for unit in units] for tags in (source, target)
    )
    return Sides(next(lines), next(lines), languages)


def _tags(language: str, present: list[str]) -> list[str]:
    """A language with a region or a script is that one alone, if the file has it.

    Its other variants count if they are in its script, or if no script is named and none is.
    """
    exact = language.lower().replace("_", "-")
    if exact in present and "-" in exact:
        return [exact]
    alike = (tag for tag in present if language and language_code(tag) == language_code(language))
    tags = sorted(alike, key=lambda tag: tag != exact)
    in_script = [tag for tag in tags if script_of(tag) == script_of(language)]
    if re.search(r"-[a-z]{4}(-|$)|simplified|traditional", exact):
        return in_script or [tag for tag in tags if "-" not in tag]
    return in_script or tags


def _apart(tags: list[str], others: list[str], language: str) -> list[str]:
    exact = language.lower().replace("_", "-")
    return [tag for tag in tags if tag not in others or (tag == exact and tags != others)]
