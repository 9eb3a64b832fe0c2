"""Translation memories in TMX."""

from reorderkit.corpus.formats.markup import elements, text_of
from reorderkit.corpus.formats.sides import Languages, Sides, Unit, two_sides
from reorderkit.runtime.sources import Opened


def read_tmx(given: Opened, languages: Languages, encoding: str | None) -> Sides:
    units, first = list[Unit](), ""
    for element, _ in elements(given, encoding, "TMX", ("header", "tu")):
        if element.tag == "header":
            first = element.get("srclang", "")
            continue
        units.append({})
        for variant in element.iterfind("tuv"):
            tag = variant.get("xml:lang") or variant.get("lang", "")
            units[-1].setdefault(tag.lower().replace("_", "-"), text_of(variant.find("seg")))
    return two_sides(given, units, languages, first)
