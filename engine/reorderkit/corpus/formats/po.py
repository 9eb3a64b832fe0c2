"""gettext's catalogues."""

from reorderkit.corpus.formats.sides import Languages, Sides
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import squeezed, stream_lines
from reorderkit.corpus.sources import Opened
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError


def read_po(given: Opened, languages: Languages, encoding: str | None) -> Sides:
    """A fuzzy entry has an empty target. A plural is a pair of its own."""
    import polib

    # polib would end a line at any of Unicode's separators.
    lines = (" ".join(line.splitlines()) for line in stream_lines(given, encoding))
    try:
        catalogue = polib.pofile("\n" + "\n".join(lines), encoding="utf-8")
    except (OSError, ValueError, LookupError) as error:
        raise ReorderkitError(f"{given} is not a valid PO file: {error}. Try msgfmt.") from error
    ids, texts = list[str](), list[str]()
    for entry in catalogue:
        forms = [entry.msgstr_plural[n] for n in sorted(entry.msgstr_plural)] or [entry.msgstr]
        originals = [entry.msgid, *filter(None, [entry.msgid_plural])][: len(forms)]
        if entry.msgid and not entry.obsolete:
            ids += map(squeezed, originals)
            texts += ("" if entry.fuzzy else squeezed(form) for form in forms[: len(originals)])
    header = {key.lower(): value or None for key, value in catalogue.metadata.items()}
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
