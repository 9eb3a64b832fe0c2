"""Corpus folders: `train`, `dev` and `test` for each language, any of them compressed."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from reorderkit.corpus.formats.archives import Archive
from reorderkit.corpus.formats.members import TABLES
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.pairs import Pairs, read_pairs
from reorderkit.runtime.sources import Readable
from reorderkit.systems.needs import needs_of, require_trees
from reorderkit.systems.specs import System
from reorderkit_core import ReorderkitError

_COMPRESSIONS = ("", ".gz", ".xz", ".bz2")


@attrs.frozen
class CorpusFolder:
    path: Path = attrs.field(converter=Path)
    source: str
    target: str
    held: Mapping[str, Readable] | None = None
    """Its files by name, if it lies in memory."""
    packed: Mapping[str, Archive] = attrs.field(factory=dict)
    """Its parts, if it is an archive."""
    columns: str | None = None
    wants_trees: bool = False
    """Even if no system uses them."""

    def find(self, name: str) -> Readable | None:
        if self.held is not None:
            return self.held.get(name)
        candidates = (self.path / f"{name}{suffix}" for suffix in _COMPRESSIONS)
        return next((path for path in candidates if path.is_file()), None)

    def require(self, name: str) -> Readable:
        if found := self.find(name):
            return found
        if self.held is not None:
            raise ReorderkitError(f"{self.path} lacks the part '{name.partition('.')[0]}'.")
        present = sorted(path.name for path in self.path.glob(f"{name.partition('.')[0]}.*"))
        raise ReorderkitError(
            f"{self.path / name}: no such file. A corpus folder holds train, dev and test for "
            f"each language{'; this one has ' + ', '.join(present) if present else ''}."
        )

    def whole(self, part: str) -> Sequence[Readable] | Archive | None:
        """The part's one file with both languages, if it has none for each."""
        if part in self.packed or self.find(f"{part}.{self.source}"):
            return self.packed.get(part)
        stems = ("dev", "valid", "validation") if part == "dev" else (part,)
        found = (self.find(f"{stem}.{ending}") for stem in stems for ending in TABLES)
        return next(([path] for path in found if path), None)

    def has(self, part: str) -> bool:
        return bool(self.whole(part) or self.find(f"{part}.{self.source}"))

    def train(self, encoding: str | None) -> Pairs:
        languages = self.source, self.target
        if whole := self.whole("train"):
            return read_pairs(whole, languages, self.columns, encoding)
        paths = [self.require(f"train.{side}") for side in languages]
        return read_pairs(paths, languages, encoding=encoding)

    def trees(self, part: str, systems: Sequence[System]) -> Readable | None:
        """The part's source trees, if one of the systems uses them."""
        names = [f"{part}.{self.source}.{ending}" for ending in ("conllu", "trees")]
        found = self.find(names[0]) or self.find(names[1])
        remedy = f"Add {' or '.join(names)} to {self.path}, or give a --parser."
        for system in systems:
            require_trees(system, bool(found), remedy)
        if not (self.wants_trees or any("trees" in needs_of(system) for system in systems)):
            return None
        if part != "train" and bool(found) != bool(self.trees("train", systems)):
            if found:
                return None
            raise ReorderkitError(f"train has parse trees, and {part} has none. {remedy}")
        return found

    def held_out(self, part: str, encoding: str | None = None) -> HeldOut:
        if whole := self.whole(part):
            return HeldOut.of(read_pairs(whole, (self.source, self.target), self.columns, encoding))
        source = self.require(f"{part}.{self.source}")
        references: list[Readable] = [self.require(f"{part}.{self.target}")]
        while further := self.find(f"{part}.{self.target}.{len(references)}"):
            references.append(further)
        return HeldOut.read(source, references, encoding)
