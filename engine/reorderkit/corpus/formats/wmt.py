"""WMT's test sets: SGML, which is seldom well-formed, and the XML that has replaced it."""

import html
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from reorderkit.corpus.formats.markup import elements, text_of
from reorderkit.corpus.formats.sides import Languages, Sides, Unit, two_sides
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import squeezed, stream_lines
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Opened
from reorderkit_core import ReorderkitError

_TAG = re.compile(r"<(srcset|refset|tstset|doc|seg)\b([^<>]*)>|</(?:seg|p|doc)\s*>|\Z", re.I)
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s/]+))""")
_ENTITY = re.compile(r"&#?\w{1,10};")
_ROLES = {"srcset": "src", "refset": "ref", "tstset": "hyp"}


class Version(NamedTuple):
    """The source, one translator's references, or one system's output."""

    role: str
    """src, ref or hyp."""
    language: str | None
    segments: dict[tuple[object, ...], str]
    """By document and number."""


def read_wmt(given: Opened, encoding: str | None) -> list[Version]:
    is_xml = re.search(r"<dataset[\s>]", given.head[:4096].decode(given.codec, "replace"))
    versions: dict[tuple[str, str, str | None], Version] = {}
    for role, author, language, key, text in (_xml if is_xml else _sgml)(given, encoding):
        segments = versions.setdefault(
            (role, author, language), Version(role, language, {})
        ).segments
        segments[(*key, len(segments)) if key in segments else key] = text
    if not versions:
        raise ReorderkitError(f"{given} has no <seg>. Give a test set of WMT's, or plain text.")
    return list(versions.values())


_Segment = tuple[str, str, str | None, tuple[object, ...], str]


def _xml(given: Opened, encoding: str | None) -> Iterator[_Segment]:
    for document, _ in elements(given, encoding, "XML", ("doc",)):
        if "testsuite" in document.attrib:  # Those have no references.
            continue
        for version in (child for child in document if child.tag in _ROLES.values()):
            author = version.get("translator") or version.get("system") or ""
            for segment in version.iter("seg"):
                key = document.get("id"), segment.get("id")
                yield version.tag, author, version.get("lang"), key, text_of(segment)


def _sgml(given: Opened, encoding: str | None) -> Iterator[_Segment]:
    text, role, around = " ".join(stream_lines(given, encoding)), "src", dict[str, str]()
    for tag, following in itertools.pairwise(_TAG.finditer(text)):
        name = (tag[1] or "").lower()
        written = _ATTRIBUTE.findall(tag[2] or "")
        attributes = {key.lower(): "".join(value) for key, *value in written}
        if name in _ROLES:
            role, around = _ROLES[name], attributes
        elif name == "doc":
            around |= attributes
        elif name == "seg":
            if following.end() == following.start():
                raise ReorderkitError(f"{given} ends within a <seg>. It may be cut short.")
            line = "" if tag[0].endswith("/>") else text[tag.end() : following.start()]
            line = squeezed(_ENTITY.sub(lambda match: html.unescape(match[0]), line))
            author = around.get("refid", "") + around.get("sysid", "") * (role != "src")
            language = around.get("srclang" if role == "src" else "trglang")
            yield role, author, language, (around.get("docid"), attributes.get("id")), line


def wmt_texts(
    name: object, versions: list[Version], role: str, language: str | None = None
) -> list[dict[tuple[object, ...], str]]:
    """Every whole reference, or else the one text of the role. A file of one kind serves any."""
    found = [version for version in versions if version.role == role]
    if not found and len({version.role for version in versions}) == 1:
        found = versions
    if len(codes := {language_code(v.language) for v in found if v.language} - {"any"}) > 1:
        wanted = language and language_code(language)
        if wanted not in codes:
            raise ReorderkitError(
                f"{name} has <{role}> in {', '.join(sorted(codes))}. Give it as a corpus, with "
                "--target-language."
            )
        found = [v for v in found if v.language and language_code(v.language) == wanted]
    size = max((len(version.segments) for version in found), default=0)
    whole = [version.segments for version in found if len(version.segments) == size]
    if not whole or (role == "hyp" and len(whole) > 1):
        raise ReorderkitError(f"{name} has {len(whole)} texts in <{role}>, and one is needed.")
    if len(whole) < len(found):
        log.warning(f"{name}: {len(found) - len(whole)} incomplete translations are left out.")
    return whole if role == "ref" else whole[:1]


def wmt_sides(name: object, versions: list[Version], languages: Languages) -> Sides:
    """The source, with each segment's first reference."""
    if {"src", "ref"} - {version.role for version in versions}:
        raise ReorderkitError(f"{name} holds one language alone. Give the other's file after it.")
    units: dict[tuple[object, ...], Unit] = {}
    wanted = (version for version in versions if version.role != "hyp")
    for version in sorted(wanted, key=lambda version: version.role != "src"):
        is_named = version.language and version.language != "any"
        tag = version.language if is_named else languages[version.role != "src"]
        for key, text in version.segments.items():
            units.setdefault(key, {}).setdefault((tag or version.role).lower(), text)
    return two_sides(name, list(units.values()), languages)
