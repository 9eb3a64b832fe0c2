"""Telling a file's format by its content.

puremagic and filetype know no TMX, XLIFF or PO, and take text that starts with "BMW" for a picture.
"""

import re
from typing import Literal

from reorderkit.runtime.sources import Opened
from reorderkit_core import ReorderkitError

Format = Literal["archive", "tmx", "xliff", "wmt", "po", "json", "text"]

_EXPORT = "which is not read. Export it as text, CSV or .xlsx."
_UNPACK = "which is not read. Unpack it, or use zip, tar, gzip, xz or bz2."
_BINARY = {
    rb"PK\x03\x04": "a zip archive or a workbook. Give plain text here.",
    rb"(?s:.){257}ustar(\0|  \0)": "a tar archive. Give plain text here.",
    rb"mmap lm http": "a KenLM binary, which is not read. Give the ARPA file instead.",
    rb"%PDF-\d": f"a PDF, {_EXPORT}",
    rb"\xd0\xcf\x11\xe0": f"an old or encrypted Office file (.xls or .doc), {_EXPORT}",
    rb"\{\\rtf\d": f"RTF, {_EXPORT}",
    rb"PAR1[\0-\x1f]": f"Parquet, {_EXPORT}",
    rb"ARROW1\0|\xff\xff\xff\xff": f"an Arrow file, {_EXPORT}",
    rb"SQLite format 3\0": f"an SQLite database, such as Trados' .sdltm, {_EXPORT}",
    rb"\xde\x12\x04\x95|\x95\x04\x12\xde": "a compiled .mo catalogue. Give its .po file.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, which is not read. Give text.",
    rb"\x80[\x02-\x05][\x95\]}(c]|\x93NUMPY": f"a pickle or a numpy array, {_EXPORT}",
    rb"7z\xbc\xaf": f"a 7z archive, {_UNPACK}",
    rb"Rar!\x1a": f"a RAR archive, {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"compressed with Zstandard, {_UNPACK}",
    rb"\x04\x22\x4d\x18": f"compressed with LZ4, {_UNPACK}",
    rb"version https://git-lfs": "a Git LFS pointer, and not the data. Run `git lfs pull`.",
}
_ARCHIVES = re.compile(b"|".join(list(_BINARY)[:2]))
_ROOTS: dict[str, Format] = {"tmx": "tmx", "xliff": "xliff"}
_ROOTS |= dict.fromkeys(("srcset", "refset", "tstset", "mteval", "dataset", "doc", "seg"), "wmt")
_OTHER_ROOTS = {"html": "an HTML page", "annotation_document": "an ELAN file", "usx": "USX"}
_ROOT = re.compile(
    r"(?:\s|<\?[^>]*>|<!--.*?-->)*+<(!doctype\s+)?(?:\w+:)?(\w+)[\s>/\[]", re.S | re.I
)
_PO = re.compile(r'(?:\s|#.*)*+(?:msgctxt\s+"[^\0]*?)?msgid\s+"[^\0]*?^\s*msgstr', re.M)
ASIDES = r"(?:\s|(?:#|//|```).*)*+"
"""White space, comments and Markdown's fences, as they are pasted in between JSON records."""
_JSON = re.compile(
    ASIDES + r'(\[\s*)?(\{\s*"[^"\n]*"\s*:\s*(["{\[\d-]|true|false|null)|\["[^"\n]*",\s*")'
)
_LOOKED_AT = 1 << 16


def binary_format(head: bytes) -> str | None:
    """What it is, and what to do, if it is known not to be text."""
    return next((name for magic, name in _BINARY.items() if re.match(magic, head)), None)


def refuse_marker_files(name: object, lines: list[str]) -> None:
    """USFM and Toolbox start each line with a marker. Their lines do not pair with another's."""
    start = [line for line in lines[:200] if line.strip()]
    markers = [found[0] for line in start if (found := re.match(r"\\\w+(?=\s|$)", line))]
    if markers[:1] not in (["\\id"], ["\\_sh"]) and len(markers) <= 0.75 * len(start):
        return
    if "\\v" in markers and {"\\id", "\\c", "\\p"} & {*markers}:
        raise ReorderkitError(
            f"{name} is a book in USFM, which is not read as a corpus. Export each language with "
            "one verse a line, and its id before it, as in 'MAT 1:1'."
        )
    if "\\v" not in markers and len(set(markers)) > 1:
        raise ReorderkitError(
            f"{name} holds records of Toolbox (standard format markers), which are not read. "
            "Export the text and its free translation as a table, or as a file each."
        )


def format_of(given: Opened) -> Format:
    """Raises an error for a format that is not read."""
    if _ARCHIVES.match(given.head):
        return "archive"
    if name := binary_format(given.head):
        raise ReorderkitError(f"{given} is {name}")
    start = given.head[:_LOOKED_AT].decode(given.codec, "replace").replace("\r", "\n")
    if root := _ROOT.match(start):
        name, is_declared = root[2].lower(), bool(root[1]) or start.lstrip().startswith("<?xml")
        is_tokens = name in ("doc", "seg") and not re.search(r"<seg\s+id|<doc\s+\w+=", start, re.I)
        if name in _ROOTS and not is_tokens:
            return _ROOTS[name]
        if is_declared or name == "html":
            kind = _OTHER_ROOTS.get(name, f"XML with the root <{root[2]}>")
            raise ReorderkitError(
                f"{given} is {kind}, which is not read. Give text, a table, TMX or XLIFF."
            )
    if re.match(r"\s*(WEBVTT|1\s*\n\d\d:\d\d:\d\d,\d+ -->)", start):
        raise ReorderkitError(
            f"{given} is a file of subtitles, which is not read. Give plain text."
        )
    return "po" if _PO.match(start) else "json" if _JSON.match(start) else "text"
