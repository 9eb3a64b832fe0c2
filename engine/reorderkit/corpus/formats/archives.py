"""zip and tar. Members are read into memory, so nothing is ever unpacked to disk."""

import functools
import io
import itertools
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

import attrs

from reorderkit.corpus.formats.workbook import MAIN_PART
from reorderkit.runtime.sources import DAMAGE, Opened, member, too_large, unreadable
from reorderkit_core import ReorderkitError

MAX_MEMBERS = 10_000
_NO_TEXT = re.compile(
    r"(^|/)(__MACOSX/|\._|\.DS_Store|~\$|(readme|licen[cs]e|copying|credits?|citation)\b[^/]*$)"
    r"|\.(ids|scores|md|pdf|html?|docx?|png|jpe?g|yaml|bib)$",
    re.I,
)
_OFFICE = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "content.xml": "an OpenDocument file",
    "Index/Document.iwa": "a Numbers or Pages file",
}


@attrs.frozen(eq=False)
class Archive:
    name: str
    members: dict[str, Opened]
    """By path, without READMEs and the like."""
    workbook: bytes | None = None
    """Its bytes, if it is one."""

    def __str__(self) -> str:
        return self.name


def read_archive(given: Opened) -> Archive:
    data, members = b"".join(given.chunks()), {}
    room = given.allowance
    try:
        found = list(itertools.islice(_listed(data), MAX_MEMBERS + 1))
        if len(found) > MAX_MEMBERS:
            raise ReorderkitError(f"{given} has over {MAX_MEMBERS:,} files. Unpack those you need.")
        if sum(size for _, size, _ in found) > room:
            raise too_large(given)
        paths = [path for path, _, _ in found]
        for kind in (kind for path, kind in _OFFICE.items() if path in paths):
            raise ReorderkitError(f"{given} is {kind}, which is not read. Save it as .xlsx or CSV.")
        if MAIN_PART in paths:
            if any(b"<!ENTITY" in read().replace(b"\0", b"") for _, _, read in found):
                raise ReorderkitError(f"{given} declares entities, which no workbook does.")
            return Archive(given.name, {}, data)
        for path, _, read in found:
            if not _NO_TEXT.search(path):
                members[path], size = member(f"{path} in {given}", read(), room)
                room -= size
    except (*DAMAGE, zipfile.BadZipFile, tarfile.TarError, RuntimeError, ValueError) as error:
        raise unreadable(given, error) from error
    return Archive(given.name, members)


def name_parts(path: str) -> list[str]:
    """The pieces between the dots of a file's name, without the endings of formats."""
    first, *endings = PurePosixPath(path).name.split(".")
    plain = ("gz", "xz", "bz2", "txt", "sgm", "sgml", "xml")
    return [first, *(ending for ending in endings if ending.lower() not in plain)]


def _listed(data: bytes) -> Iterator[tuple[str, int, Callable[[], bytes]]]:
    """Each regular file's path and size. Neither library reads more than that size."""
    if data.startswith(b"PK"):
        zipped = zipfile.ZipFile(io.BytesIO(data))
        for info in (info for info in zipped.infolist() if not info.is_dir()):
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("only Deflate is read in a zip file")  # Others have no bound.
            read = functools.partial(_unzipped, zipped, info)
            yield info.filename.replace("\\", "/"), info.file_size, read
        return
    tar = tarfile.TarFile(fileobj=io.BytesIO(data))
    for entry in filter(tarfile.TarInfo.isreg, tar):
        yield entry.name.removeprefix("./"), entry.size, tar.extractfile(entry).read  # type: ignore[union-attr]


def _unzipped(zipped: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    with zipped.open(info) as file:
        return b"".join(iter(lambda: file.read(1 << 20), b""))
