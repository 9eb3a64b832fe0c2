"""Wherever a file is taken, so is what it would hold."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from reorderkit.corpus.formats.sides import Languages
from reorderkit.corpus.loading import CorpusSource
from reorderkit.keywords import Sentences, Texts
from reorderkit.runtime.sources import InMemory, Readable, rereadable
from reorderkit.settings.system import FIELDS, Settings
from reorderkit.settings.training import (
    FILE_SETTINGS,
)
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError

Parallel = Texts
"""A file with both languages, a list of (source, target), or the two sides."""
Corpus = Parallel | Mapping[str, Parallel]
"""Parallel text, a corpus folder, or a dict of "train", "dev" and "test"."""
Links = Sentences | Iterable[Iterable[tuple[int, int]]]
"""A file, its lines, each pair's (source position, target position), or what `align` returns."""

_FILE_NAME = re.compile(r"\S*([/\\]\S+|\.[A-Za-z][A-Za-z0-9]{0,7})")
_PARTS = ("train", "dev", "test")


def sentences(given: Any, name: str) -> Readable:
    if isinstance(given, str | os.PathLike):
        return given
    lines = _items(given, name)
    for number, line in enumerate(lines, 1):
        if not isinstance(line, str):
            raise ReorderkitError(
                f"{name}, item {number}: {line!r:.60} is not a sentence. Give each as one string."
            )
    return InMemory(name, [" ".join(line.rstrip("\n").split("\n")) for line in lines])


def texts(given: Any, name: str) -> list[Readable]:
    """A list of strings is one text, unless they look like the names of files."""
    items = [given] if isinstance(given, str | os.PathLike) else _items(given, name)
    if items and not isinstance(given, str | os.PathLike) and _are_sentences(items):
        return [sentences(items, name)]
    return [sentences(text, name + f" {n}" * (len(items) > 1)) for n, text in enumerate(items, 1)]


def sides(source: Any, target: Any = None, name: str = "the") -> list[Readable]:
    """One file with both languages, or one for each."""
    if target is not None:
        return [sentences(source, f"{name} source"), sentences(target, f"{name} target")]
    if isinstance(source, str | os.PathLike):
        return [source]
    if hasattr(source, "itertuples"):  # A data frame, which would iterate over its columns' names.
        columns = list(zip(*source.itertuples(index=False), strict=True))
        return sides(_two(columns, f"{name} data frame", "columns"), None, name)
    items = _items(source, f"{name} corpus")
    if len(items) == 2 and not _are_sentences(items):
        return sides(items[0], items[1], name)
    if all(isinstance(item, str | os.PathLike) for item in items):
        return texts(items, f"{name} corpus") if items else sides((), (), name)
    pairs = [_two(pair, f"{name} corpus, item {n}", "sentences") for n, pair in enumerate(items, 1)]
    return sides([pair[0] for pair in pairs], [pair[1] for pair in pairs], name)


def pairs_or_files(given: Any, name: str) -> list[Readable]:
    """Any number of files, or else the two sides of some pairs that are given in memory."""
    items = [given] if isinstance(given, str | os.PathLike) else given
    if not isinstance(items, list | tuple) or not all(
        isinstance(item, str | os.PathLike) for item in items
    ):
        items = sides(given, None, name)
    return list(map(rereadable, items))


def held_out_files(**parts: Any) -> dict[str, list[Readable]]:
    """The parts "dev" and "test", as far as they are given."""
    found = {
        part: pairs_or_files(given, f"{part}'s")
        for part, given in parts.items()
        if given is not None
    }
    return {part: files for part, files in found.items() if files}


def corpus_source(
    corpus: Any, target: Any, languages: Languages, alignment: Any, source_trees: Any = None
) -> CorpusSource:
    rest = languages, links(alignment), trees(source_trees)
    if not isinstance(corpus, Mapping):
        return CorpusSource(sides(corpus, target), *rest)
    parts = {}
    for part, text in corpus.items():
        if part not in _PARTS:
            raise ReorderkitError(f"a corpus has no part '{part}'. {suggestion(part, _PARTS)}")
        parts[part] = _two(sides(text, None, f"{part}'s"), f"the part '{part}'", "sides")
    return CorpusSource([], *rest, parts)


def links(given: Any) -> Readable | None:
    if given is None or isinstance(given, str | os.PathLike):
        return given
    rows = _items(given, "the alignment")
    try:
        lines = [r if isinstance(r, str) else " ".join(f"{i}-{j}" for i, j in r) for r in rows]
    except (TypeError, ValueError) as error:
        raise ReorderkitError(
            "the alignment needs a line such as '0-0 1-2' for each pair, or a list of (0, 0)."
        ) from error
    return sentences(lines, "the alignment")


def trees(given: Any) -> Readable | None:
    """A string in the list may be one line of a file, or the whole tree of a sentence."""
    if given is None or isinstance(given, str | os.PathLike):
        return given
    lines: list[Any] = []
    for item in _items(given, "the trees"):
        rows = item.strip("\n").split("\n") if isinstance(item, str) else [item]
        is_whole_conllu = "\t" in str(rows[-1]) and (len(rows) > 1 or item.endswith("\n\n"))
        lines += rows + [""] * is_whole_conllu
    return sentences(lines, "the trees")


def system_flags(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of training, search and tuning that were given, checked, with readable files."""
    flags = {name: keywords[name] for name in FIELDS if keywords.get(name) is not None}
    for name in flags.keys() & FILE_SETTINGS:
        if "classes" in name:
            flags[name] = rereadable(sentences(flags[name], name))
        elif name == "extra_train":
            flags[name] = pairs_or_files(flags[name], "extra_train's")
        else:
            flags[name] = list(map(rereadable, texts(flags[name], name)))
    if "parser" in flags:
        flags["parser"] = os.fspath(flags["parser"])
    Settings.of(flags)
    return flags


def languages(*spellings: Languages) -> Languages:
    """From `source` and `target`, and from `source_language` and `target_language`."""
    for side, names in zip(("source", "target"), zip(*spellings, strict=True), strict=True):
        if not all(isinstance(name, str | None) for name in names):
            raise ReorderkitError(
                f"`{side}` is a language here. Give the two sides together: (source, target)."
            )
        if len({*names} - {None}) > 1:
            raise ReorderkitError(f"`{side}` and `{side}_language` differ. Give one of them.")
    source, target = (
        next(filter(None, alternatives), None) for alternatives in zip(*spellings, strict=True)
    )
    return source, target


def _items(given: Any, name: str) -> list[Any]:
    if not isinstance(given, Iterable) or isinstance(given, bytes | Mapping):
        raise ReorderkitError(f"{name} must be a path or a list, not {type(given).__name__}.")
    return list(given)


def _two(given: Any, name: str, parts: str) -> list[Any]:
    if isinstance(given, str) or len(halves := _items(given, name)) != 2:
        raise ReorderkitError(f"{name} must have two {parts}: the source and the target.")
    return halves


def _are_sentences(items: list[Any]) -> bool:
    if not all(isinstance(item, str) for item in items):
        return False
    is_file = [os.path.exists(item) and item.strip(".") != "" for item in items]
    is_name = [bool(_FILE_NAME.fullmatch(item)) for item in items]
    if len(items) <= 2 and any(is_file):
        return False
    return not all(map(max, is_file, is_name))
