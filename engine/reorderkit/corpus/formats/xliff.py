"""Translation jobs in XLIFF 1.2 and 2."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from reorderkit.corpus.formats.markup import elements, text_of
from reorderkit.corpus.formats.sides import Languages, Sides, Unit, two_sides
from reorderkit.corpus.languages import language_code
from reorderkit.runtime.sources import Opened

_DONE = ("translated", "reviewed", "final", "signed-off")


def read_xliff(given: Opened, languages: Languages, encoding: str | None) -> Sides:
    """A unit that is unfinished, fuzzy or rejected has an empty target."""
    units, first = list[Unit](), ""
    for element, around in elements(given, encoding, "XLIFF", ("trans-unit", "unit")):
        if (around | element.attrib).get("translate") == "no":
            continue
        source = around.get("source-language") or around.get("srcLang") or languages[0] or "source"
        target = around.get("target-language") or around.get("trgLang")
        target = target or next((child.get("xml:lang") for child in element.iter("target")), None)
        if not target:
            named = filter(None, languages)
            others = (name for name in named if language_code(name) != language_code(source))
            target = next(others, "target")
        tags = [language.lower().replace("_", "-") for language in (source, target)]
        if tags[0] == tags[1]:  # Some tools never set the target's language.
            tags[1] = languages[1] or "target"
        units += [dict(zip(tags, pair, strict=True)) for pair in _segments(element)]
        first = first or source
    return two_sides(given, units, languages, first)._replace(drops_untranslated=True)


def _segments(unit: Element) -> Iterator[tuple[str, str]]:
    originals = {data.get("id"): data.text for data in unit.iterfind("originaldata/data")}
    for code in unit.iter():
        if code.get("dataRef") in originals:
            code.text = originals[code.get("dataRef")]
    for segment in [unit] if unit.tag == "trans-unit" else unit.iterfind("segment"):
        source, target = segment.find("source"), segment.find("target")
        if target is not None and _is_unfinished(segment.attrib | target.attrib):
            target = None
        if sentences := _sentences(segment.find("seg-source")):
            translated = _sentences(target)
            if target is None or translated.keys() & sentences.keys():
                yield from ((text, translated.get(key, "")) for key, text in sentences.items())
                continue
        yield text_of(source), text_of(target)


def _sentences(element: Element | None) -> dict[str | None, str]:
    marks = () if element is None else element.iter("mrk")
    return {mark.get("mid"): text_of(mark) for mark in marks if mark.get("mtype") == "seg"}


def _is_unfinished(attributes: dict[str, str]) -> bool:
    state = attributes.get("state", "")
    qualifier = attributes.get("state-qualifier", "")
    is_doubted = qualifier.startswith("rejected-") or ("fuzzy" in qualifier and state not in _DONE)
    return is_doubted or state in ("new", "initial") or state.startswith(("needs-", "rejected"))
