"""Which of an archive's files are the corpus."""

import re

from reorderkit.corpus.formats.archives import Archive, name_parts
from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.languages import known_language, language_code
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Opened
from reorderkit_core import ReorderkitError

TABLES = ("tsv", "csv", "tab", "jsonl", "json", "xlsx", "tmx", "xlf", "xliff", "po", "zip", "tar")
_PARTS = {"train": "train", "test": "test"} | dict.fromkeys(("dev", "valid", "validation"), "dev")


def sides_among(
    archive: Archive, languages: Languages
) -> tuple[tuple[Opened, Opened], Languages] | None:
    """Two files whose names end in the languages, as in OPUS' `Books.de-en.de`."""
    stems: dict[str, dict[str, str]] = {}
    for path in archive.members:
        *stem, ending = name_parts(path)
        if ending.lower() not in TABLES:
            stems.setdefault(f"{path.rpartition('/')[0]}/{'.'.join(stem)}", {})[ending] = path
    found = [pair for files in stems.values() if (pair := _pair(files, languages))]
    everything = {ending: path for files in stems.values() for ending, path in files.items()}
    if not found and len(everything) == sum(map(len, stems.values())):
        found = list(filter(None, [_pair(everything, languages)]))
    if len(found) > 1:
        raise _unclear(archive, [paths[0] for paths, _ in found], "several corpora")
    for (source, target), named in found:
        return (archive.members[source], archive.members[target]), named
    return None


def wholes_among(archive: Archive) -> list[Opened]:
    """Files with both languages: one, or several of one format, which are read in turn."""
    paths = sorted(archive.members)
    tables = [path for path in paths if name_parts(path)[-1].lower() in TABLES]
    endings = {name_parts(path)[-1].lower() for path in tables}
    if len(paths) != 1 and len(endings) != 1:
        raise _unclear(archive, paths, "no two files that are named after the languages")
    if len(tables) > 1:
        log.info(f"{archive.name}: {len(tables):,} files are read, one after the other.")
    return [archive.members[path] for path in tables or paths]


def parts_among(archive: Archive) -> dict[str, Archive]:
    """Its files by train, dev and test, if their names or folders say so."""
    parts: dict[str, dict[str, Opened]] = {}
    for path, member in archive.members.items():
        words = [word for word in re.findall("[a-z]+", path.lower()) if word in _PARTS]
        if words:
            parts.setdefault(_PARTS[words[-1]], {})[path] = member
    if "train" not in parts or len(parts) == 1:
        return {}
    return {part: Archive(archive.name, members) for part, members in parts.items()}


def _pair(paths: dict[str, str], languages: Languages) -> tuple[tuple[str, str], Languages] | None:
    def matching(wanted: str | None, side: tuple[str, ...]) -> list[str]:
        exact = [ending for ending in paths if wanted and ending.lower() == wanted.lower()]
        alike = [code for code in paths if wanted and language_code(code) == language_code(wanted)]
        return exact or alike or [ending for ending in paths if ending.lower() in side]

    source = matching(languages[0], ("src", "source"))
    target = matching(languages[1], ("tgt", "trg", "target"))
    rest = [ending for ending in paths if ending not in source + target and known_language(ending)]
    order = re.findall(r"[a-zA-Z_]+", next(iter(paths.values()), ""))
    rest.sort(key=lambda ending: [*order, ending].index(ending))
    if len(rest) == 2 - bool(source) - bool(target):
        source = source or ([] if languages[0] else [rest.pop(0)])
        target = target or ([] if languages[1] else [rest.pop(0)])
    if len(source) != 1 or len(target) != 1 or source == target:
        return None
    named = languages[0] or source[0], languages[1] or target[0]
    return (paths[source[0]], paths[target[0]]), named


def _unclear(archive: Archive, paths: list[str], what: str) -> ReorderkitError:
    listed = ", ".join(paths[:8]) + ", ..." * (len(paths) > 8)
    return ReorderkitError(
        f"{archive.name} holds {what}: {listed or 'it is empty'}. Give the languages that their "
        "names end in, or unpack it and name the files."
    )
