"""The one way in for parallel text: two files, or one of any format that is read."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from reorderkit.corpus.detection import format_of, refuse_marker_files
from reorderkit.corpus.formats.archives import Archive, name_parts, read_archive
from reorderkit.corpus.formats.columns import only_text, sides_of
from reorderkit.corpus.formats.delimited import read_delimited
from reorderkit.corpus.formats.direction import require_files_in_order, require_scripts_in_order
from reorderkit.corpus.formats.members import sides_among, wholes_among
from reorderkit.corpus.formats.po import read_po
from reorderkit.corpus.formats.records import read_records
from reorderkit.corpus.formats.sides import Languages as Languages
from reorderkit.corpus.formats.sides import Sides
from reorderkit.corpus.formats.tmx import read_tmx
from reorderkit.corpus.formats.wmt import read_wmt, wmt_sides, wmt_texts
from reorderkit.corpus.formats.workbook import read_workbook
from reorderkit.corpus.formats.xliff import read_xliff
from reorderkit.corpus.lines import (
    read_lines,
    require_equal_lengths,
    require_files,
    squeezed,
    stream_lines,
    tokens,
)
from reorderkit.corpus.verses import Keyed, by_id, paired
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import InMemory, Readable, file_of, opened
from reorderkit_core import ReorderkitError


class Pairs(NamedTuple):
    source: list[str]
    target: list[str]
    names: tuple[str, str]
    """For messages."""
    languages: Languages = (None, None)

    def take(self, rows: Iterable[int]) -> "Pairs":
        kept = list(rows)
        source, target = ([lines[row] for row in kept] for lines in self[:2])
        return self._replace(source=source, target=target)


def read_pairs(
    paths: Sequence[Readable] | Archive,
    languages: Languages = (None, None),
    columns: str | None = None,
    encoding: str | None = None,
) -> Pairs:
    """`columns` chooses among those of a table."""
    if isinstance(paths, Archive) or len(paths) == 1:
        whole = paths if isinstance(paths, Archive) else paths[0]
        sides = read_sides(whole, languages, columns, encoding)
        names = f"the source of {whole}", f"the target of {whole}"
        pairs = Pairs(sides.source, sides.target, names, sides.languages)
        pairs = _translated(whole, pairs) if sides.drops_untranslated else pairs
    elif len(paths) == 2:
        require_files(paths)
        endings = _ending(paths[0]), _ending(paths[1])
        file_names = [(file_of(path) or Path()).name for path in paths]
        require_files_in_order(file_names, endings, languages)
        named = languages[0] or endings[0], languages[1] or endings[1]
        source, target, *_ = read_parallel(paths, encoding, has_source=True, languages=languages)
        pairs = Pairs(source, target, (str(paths[0]), str(paths[1])), named)
    else:
        raise ReorderkitError(f"give one file with both languages, or two files, not {len(paths)}.")
    require_scripts_in_order(pairs[:2], " and ".join(pairs.names), languages)
    for pair in itertools.islice(
        (p for p in zip(*pairs[:2], strict=True) if all(map(tokens, p))), 1
    ):
        log.info("The first pair: {:.100}  →  {:.100}".format(*map(_shown, pair)))
    return pairs


def read_parallel(
    paths: Sequence[Readable],
    encoding: str | None = None,
    *,
    has_source: bool = False,
    languages: Languages = (None, None),
    outputs: int = 0,
) -> list[list[str]]:
    """Texts whose lines belong together: a source, or so many `outputs`, and then references.

    A test set of WMT's may hold several references. Lines that have ids are paired by those.
    """
    require_files(paths)
    roles = ["src"] * has_source + ["hyp"] * outputs + ["ref"] * len(paths)
    versions, names = list[list[str] | Keyed](), []
    for path, role in zip(paths, roles, strict=False):
        for version in _versions(path, role, languages, encoding):
            if has_source and isinstance(version, list):
                refuse_marker_files(path, version)
            versions.append(version)
            names.append(str(path))
    texts = _in_step(versions, names, may_skip=has_source)
    shortest = min(map(len, texts))
    if shortest and not any(line.strip() for text in texts for line in text[shortest:]):
        return [text[:shortest] for text in texts]  # Without the empty lines at an end.
    require_equal_lengths(dict(zip(names, map(len, texts), strict=True)))
    return texts


def _in_step(
    versions: Sequence[list[str] | Keyed], names: list[str], may_skip: bool
) -> list[list[str]]:
    """Texts that share their ids are put into one order. Others are paired line by line."""
    plain = [version for version in versions if isinstance(version, list)]
    if len(plain) == len(versions):
        versions = by_id(plain, names)
    keyed = [version for version in versions if not isinstance(version, list)]
    if len(keyed) == len(versions) and all(keyed[0].keys() & lines.keys() for lines in keyed):
        return paired(keyed, names, may_skip)
    texts, order = [], None
    for text in versions:
        if not isinstance(text, list):  # The documents of a test set come in any order.
            order = order if order and order.keys() == text.keys() else text
            text = [text[key] for key in order]
        texts.append(text)
    return texts


def stream_sentences(
    path: Readable | None, encoding: str | None = None, role: str = "src"
) -> Iterator[str]:
    """The text of one language. Each plain line is given as soon as it has come."""
    given = path if isinstance(path, InMemory) else opened(path)
    if isinstance(given, InMemory) or format_of(given) == "text":
        yield from stream_lines(given, encoding)
    else:
        version = _versions(given, role, (None, None), encoding)[0]
        yield from version if isinstance(version, list) else version.values()


def read_sides(
    path: Readable | Archive, languages: Languages, columns: str | None, encoding: str | None
) -> Sides:
    if isinstance(path, Archive):
        return _of_archive(path, languages, columns, encoding)
    if isinstance(path, InMemory):
        return sides_of(path, read_delimited(path, encoding), languages, columns)
    given = opened(path)
    match format_of(given):
        case "archive":
            return _of_archive(read_archive(given), languages, columns, encoding)
        case "tmx":
            return read_tmx(given, languages, encoding)
        case "xliff":
            return read_xliff(given, languages, encoding)
        case "po":
            return read_po(given, languages, encoding)
        case "wmt":
            return wmt_sides(given, read_wmt(given, encoding), languages)
        case "json":
            return sides_of(given, read_records(given, encoding), languages, columns)
        case "text":
            return sides_of(given, read_delimited(given, encoding), languages, columns)


def _of_archive(
    archive: Archive, languages: Languages, columns: str | None, encoding: str | None
) -> Sides:
    if archive.workbook is not None:
        return _of_workbook(archive.name, archive.workbook, languages, columns)
    if found := sides_among(archive, languages):
        (source_file, target_file), named = found
        source, target, *_ = read_parallel([source_file, target_file], encoding, has_source=True)
        log.info(f"The source is {source_file}, and the target {target_file}.")
        return Sides(source, target, named)
    parts = []
    for member in wholes_among(archive):
        if format_of(member) == "archive" and b"[Content_Types]" not in b"".join(member.chunks()):
            raise ReorderkitError(
                f"{member} is an archive within an archive. Unpack the outer one."
            )
        parts.append(read_sides(member, languages, columns, encoding))
        languages = parts[0].languages
    return _joined(parts)


def _of_workbook(name: str, data: bytes, languages: Languages, columns: str | None) -> Sides:
    """All sheets that hold pairs, one after the other."""
    parts, faults = list[Sides](), []
    for title, rows in read_workbook(name, data).items():
        try:
            parts.append(sides_of(f"{name}, sheet '{title}'", rows, languages, columns))
            languages = parts[0].languages
        except ReorderkitError as error:
            faults.append((len(rows), error))
    for size, fault in sorted(faults, key=lambda sheet: -sheet[0]):
        if size >= sum(len(part.source) for part in parts):
            raise fault
        log.warning(f"a sheet is left out. {fault}")
    return _joined(parts) if parts else Sides([], [], languages)


def _joined(parts: list[Sides]) -> Sides:
    source = [line for part in parts for line in part.source]
    target = [line for part in parts for line in part.target]
    return Sides(source, target, parts[0].languages, any(part.drops_untranslated for part in parts))


def _versions(
    path: Readable, role: str, languages: Languages, encoding: str | None
) -> Sequence[list[str] | Keyed]:
    """A file with both languages gives the side that the role calls for."""
    given = path if isinstance(path, InMemory) else opened(path)
    if isinstance(given, InMemory) or (kind := format_of(given)) == "text":
        return [read_lines(given, encoding)]
    if kind == "wmt":
        return wmt_texts(given, read_wmt(given, encoding), role, languages[role != "src"])
    if kind == "archive":
        archive = read_archive(given)
        if len(members := list(archive.members.values())) == 1 and format_of(members[0]) != kind:
            return _versions(members[0], role, languages, encoding)
        sides = _of_archive(archive, languages, None, encoding)
    elif kind == "json":
        if (lines := only_text(rows := read_records(given, encoding), languages)) is not None:
            return [lines]
        sides = sides_of(given, rows, languages, None)
    else:
        sides = read_sides(given, languages, None, encoding)
    return [sides.source if role == "src" else sides.target]


def _translated(name: object, pairs: Pairs) -> Pairs:
    kept = [row for row, pair in enumerate(zip(*pairs[:2], strict=True)) if all(pair)]
    if len(kept) < len(pairs.source):
        log.warning(
            f"{name}: skipped {len(pairs.source) - len(kept):,} of {len(pairs.source):,} units "
            "that are untranslated or fuzzy."
        )
    return pairs.take(kept)


def _ending(path: Readable) -> str | None:
    endings = name_parts((file_of(path) or Path()).name)[1:]
    return endings[-1] if endings else None


def _shown(line: str) -> str:
    """Nothing in a file may steer the terminal."""
    return re.sub(r"[\0-\x1f\x7f-\x9f]", "?", squeezed(line))
