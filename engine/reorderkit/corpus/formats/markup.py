"""XML as translation tools write it, one unit at a time."""

import html
import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

import regex

from reorderkit.corpus.lines import MAX_LINE, squeezed, stream_text
from reorderkit.runtime.sources import Opened
from reorderkit_core import ReorderkitError

MAX_DEPTH = 200
_CODES = ("bpt", "ept", "it", "ph", "ut", "x", "bx", "ex", "sc", "ec")
"""These stand for the original document's markup, and hold no text."""
_BREAK = re.compile(
    r"<(br|p|li|t[dr]|tab|w:br|w:tab)\b|\\([nrt]|par|line)(?![a-z])|[\n\t]|\b(lb|pb|br|tab)\b", re.I
)
_RTF = {"lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”"}
_RTF |= {"endash": "–", "emdash": "—"}
"""Its codes for characters."""
_BETWEEN_WORDS = regex.compile(
    r"(?<=[\p{L}\p{N}\p{M}--\p{Han}\p{Hiragana}\p{Katakana}])\0+(?=[\p{L}\p{N}--\p{Han}])", regex.V1
)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf|ucs)([\w-]+)""", re.I)
"""A declaration that can be read as ASCII is not in UTF-16, whatever it says."""
# XML forbids these, but tools pass them on from Word.
_CONTROL = re.compile(
    r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|&#(?:x([0-9a-fA-F]{1,8})|(\d{1,8}));"
)


def elements(
    given: Opened, encoding: str | None, kind: str, tags: Collection[str]
) -> Iterator[tuple[Element, dict[str, str]]]:
    """Each outermost element with one of the tags, and the attributes of those around it."""
    builder, rest = _Builder(tags), ""
    if encoding is None and (declared := _DECLARED_ENCODING.match(given.head)):
        encoding = declared[1].decode()
    try:
        for piece in stream_text(given, encoding):
            text = rest + piece if rest or builder.has_begun else piece.lstrip("\ufeff \t\r\n")
            cut = text.rfind("&", max(0, len(text) - 12))  # A reference may go on in the next.
            text, rest = (text, "") if cut < 0 else (text[:cut], text[cut:])
            builder.parser.Parse(_CONTROL.sub(_allowed, text))
            builder.has_begun |= bool(text)
            yield from builder.taken()
        builder.parser.Parse(_CONTROL.sub(_allowed, rest), True)
    except (expat.ExpatError, ValueError) as error:
        raise ReorderkitError(f"{given} is not valid {kind}: {error}. Export it again.") from error
    yield from builder.taken()


def text_of(element: Element | None) -> str:
    """Without its codes. One that stands for a break, or alone between two words, is a space."""
    text = "" if element is None else "".join(_pieces(element))
    line = squeezed(_BETWEEN_WORDS.sub(" ", text).replace("\0", "") if "\0" in text else text)
    if len(line) > MAX_LINE:
        raise ReorderkitError(f"the segment '{line[:40]}' has more than {MAX_LINE:,} characters.")
    return line


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag in _CODES:
            hints = (
                value for key, value in child.items() if re.search("type|equiv|disp", key, re.I)
            )
            is_break = _BREAK.search(" ".join([child.text or "", *hints]))
            nothing = "\0" * (child.tag in ("ph", "x", "ut"))
            yield " " if is_break else _RTF.get((child.text or "").strip("\\{} "), nothing)
        elif child.tag in ("br", "cp"):
            yield " "
        elif child.get("mtype") != "x-sdl-deleted":
            yield from _pieces(child)
        yield child.tail or ""


def _allowed(match: re.Match[str]) -> str:
    code = int(match[1], 16) if match[1] else int(match[2]) if match[2] else ord(match[0])
    is_legal = code in (9, 10, 13) or (code >= 32 and code not in (0xFFFE, 0xFFFF))
    return match[0] if is_legal else " " * (code in (11, 12))


class _Builder:
    def __init__(self, tags: Collection[str]) -> None:
        self.tags, self.has_begun = tags, False
        self.around: list[dict[str, str]] = [{}]
        self.open: list[Element] = []
        self.finished: list[tuple[Element, dict[str, str]]] = []
        self.parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.UseForeignDTD(True)  # So that &nbsp; is passed on. Nothing is ever loaded.
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self.text, self.entity
        parser.SkippedEntityHandler = lambda name, _: self.text(html.unescape(f"&{name};"))

    def taken(self) -> list[tuple[Element, dict[str, str]]]:
        finished, self.finished = self.finished, []
        return finished

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].lower()
        if len(self.open) + len(self.around) > MAX_DEPTH:
            raise ValueError(f"it is nested more than {MAX_DEPTH} deep")
        if self.open:
            self.open.append(SubElement(self.open[-1], tag, attributes))
        elif tag in self.tags:
            self.open.append(Element(tag, attributes))
        else:
            self.around.append(self.around[-1] | attributes)

    def end(self, _name: str) -> None:
        if len(self.open) == 1:
            self.finished.append((self.open[0], self.around[-1]))
        (self.open or self.around).pop()

    def text(self, text: str) -> None:
        if self.open and len(self.open[-1]):
            self.open[-1][-1].tail = (self.open[-1][-1].tail or "") + text
        elif self.open:
            self.open[-1].text = (self.open[-1].text or "") + text

    def entity(self, name: str, *_: object) -> None:
        raise ValueError(f"it declares the entity '{name}', which could expand without bound")
