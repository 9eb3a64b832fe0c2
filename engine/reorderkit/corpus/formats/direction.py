"""Refusing a corpus whose source and target have changed places."""

import re
from collections.abc import Sequence

from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.languages import known_language, language_code
from reorderkit.corpus.scripts import script_share
from reorderkit_core import ReorderkitError


def _side_named(name: str | None, languages: Languages) -> int | None:
    """0 if the name is that of the source's language alone, and 1 if of the target's."""
    for spelling in (lambda tag: tag.lower().replace("_", "-"), language_code):
        matches = [bool(name and tag and spelling(name) == spelling(tag)) for tag in languages]
        if any(matches):
            return matches.index(True) if matches.count(True) == 1 else None
    return None


def require_files_in_order(names: Sequence[str], endings: Languages, languages: Languages) -> None:
    """One ending is enough to tell. Other parts of a name, as in `to_en.txt`, may mislead."""
    anywhere = [
        {_side_named(word, languages) for word in re.findall(r"[^\W\d_]+", name)} - {None}
        for name in names
    ]
    if _are_swapped(endings, languages) or anywhere == [{1}, {0}]:
        raise _swapped(
            f"the names {names[0]} and {names[1]} show", languages, "Give the source's file first."
        )


def require_headings_in_order(name: object, headings: Languages, languages: Languages) -> None:
    """`headings` are the languages that head the two chosen columns."""
    if _are_swapped(headings, languages):
        raise _swapped(f"the headings of {name} show", languages, "Turn --columns round.")


def require_scripts_in_order(sides: Sequence[list[str]], name: str, languages: Languages) -> None:
    """Each named language's script must be absent from its own side and fill the other.

    So a language that is merely written in an unusual script passes. If only one language is named,
    it must be a widely used one, whose script is beyond doubt.
    """
    named = [(side, language) for side, language in enumerate(languages) if language]
    if not named or (len(named) == 1 and len(known_language(named[0][1]) or "") != 2):
        return
    known = [(side, language) for side, language in named if known_language(language)]
    if known and all(
        script_share(sides[side], language) < 0.5 < script_share(sides[1 - side], language)
        for side, language in known
    ):
        remedy = "If a language has an unusual script, name that too, as in sr-Latn."
        raise _swapped(f"the scripts of {name} show", languages, f"Swap them. {remedy}")


def _are_swapped(labels: Languages, languages: Languages) -> bool:
    return [_side_named(label, languages) for label in labels] in ([1, 0], [1, None], [None, 0])


def _swapped(evidence: str, languages: Languages, remedy: str) -> ReorderkitError:
    roles = zip(("source", "target"), languages, strict=True)
    asked = " and ".join(f"the {role} is to be {tag}" for role, tag in roles if tag)
    return ReorderkitError(f"{evidence} that the two sides are swapped: {asked}. {remedy}")
