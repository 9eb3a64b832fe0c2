"""gettext's catalogues."""

import gettext
import re

from reorderkit.corpus.formats.sides import Languages, Sides
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import squeezed, stream_lines
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Opened
from reorderkit_core import ReorderkitError

_SEVERAL = 5
"""Two would give the dual, which often has no place for the number."""


def read_po(given: Opened, languages: Languages, encoding: str | None) -> Sides:
    """A fuzzy entry has an empty target. A plural is a pair of its own."""
    import polib

    encoding = encoding or polib.detect_encoding("\n" + given.head.decode(given.codec, "ignore"))
    # polib would end a line at any of Unicode's separators.
    lines = (" ".join(line.splitlines()) for line in stream_lines(given, encoding))
    try:
        catalogue = polib.pofile("\n" + "\n".join(lines), encoding="utf-8")
    except (OSError, ValueError, LookupError) as error:
        raise ReorderkitError(f"{given} is not a valid PO file: {error}. Try msgfmt.") from error
    header = {key.lower(): value or None for key, value in catalogue.metadata.items()}
    ids, texts, numbers = list[str](), list[str](), _forms(given, header.get("plural-forms"))
    for entry in catalogue:
        forms = [entry.msgstr_plural.get(n, "") for n in numbers]
        forms = forms[: len(entry.msgstr_plural)] or [entry.msgstr]
        originals = [entry.msgid, *filter(None, [entry.msgid_plural])][: len(forms)]
        if entry.msgid and not entry.obsolete:
            ids += map(squeezed, originals)
            texts += ("" if entry.fuzzy else squeezed(form) for form in forms[: len(originals)])
    source, target = header.get("x-source-language"), header.get("language")
    matches = [
        bool(language and target and language_code(language) == language_code(target))
        for language in languages
    ]
    if matches == [True, False]:
        return Sides(texts, ids, (target, languages[1] or source), True)
    if target and all(languages) and not any(matches):
        log.warning(f"{given} says that its translations are in '{target}', not '{languages[1]}'.")
    return Sides(ids, texts, (languages[0] or source, languages[1] or target), True)


def _forms(given: Opened, rule: str | None) -> list[int]:
    """The numbers of the singular's form and, if the language has one, of the plural's."""
    found = re.search(r"\bplural\s*=([^;]*)", rule or "")
    if found is None or "EXPRESSION" in found[1]:  # As in a template.
        return [0, 1]
    try:
        form_of = gettext.c2py(found[1])
        return list(dict.fromkeys([form_of(1), form_of(_SEVERAL)]))
    except (ValueError, ArithmeticError) as error:
        raise ReorderkitError(f"{given}: its Plural-Forms cannot be read: {error}.") from error
