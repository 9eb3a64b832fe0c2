"""Corpus folders: `train`, `dev` and `test` for each language, any of them compressed."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit.corpus.lines import checksum, read_parallel, tokens
from reorderkit.files import PathLike
from reorderkit.reordering.needs import needs_of, require_trees
from reorderkit.trees.reading import read_trees, trees_checksum
from reorderkit.trees.tree import Tree
from reorderkit_core import ReorderkitError
from reorderkit_core.systems import System

_COMPRESSIONS = ("", ".gz", ".xz", ".bz2")


@attrs.frozen
class HeldOut:
    """Source lines, with one or more whole reference texts."""

    source: list[str]
    references: list[list[str]]
    trees: list[Tree] | None = None

    @staticmethod
    def read(
        source: PathLike, references: list[PathLike], trees: PathLike | None, encoding: str | None
    ) -> "HeldOut":
        if not references:
            raise ReorderkitError(f"{source} needs at least one file of reference translations.")
        lines, *texts = read_parallel([source, *references], encoding)
        if not any(map(tokens, lines)):
            raise ReorderkitError(f"{source} is empty. Give one sentence a line.")
        return HeldOut(lines, texts, read_trees(trees, lines, encoding) if trees else None)

    def for_system(self, system: System) -> "HeldOut":
        return self if "trees" in needs_of(system) else attrs.evolve(self, trees=None)

    def tree(self, index: int) -> Tree | None:
        return None if self.trees is None else self.trees[index]

    @property
    def checksums(self) -> dict[str, str]:
        text = {"text": checksum(itertools.chain(self.source, *self.references))}
        return text if self.trees is None else text | {"trees": trees_checksum(self.trees)}


@attrs.frozen
class CorpusFolder:
    path: Path = attrs.field(converter=Path)
    source: str
    target: str

    def find(self, name: str) -> Path | None:
        candidates = (self.path / f"{name}{suffix}" for suffix in _COMPRESSIONS)
        return next((path for path in candidates if path.is_file()), None)

    def require(self, name: str) -> Path:
        if not self.path.is_dir():
            raise ReorderkitError(f"{self.path}: no such folder. Check the path.")
        if found := self.find(name):
            return found
        present = sorted(path.name for path in self.path.glob(f"{name.partition('.')[0]}.*"))
        raise ReorderkitError(
            f"{self.path / name}: no such file. A corpus folder holds train, dev and test for "
            f"each language{'; this one has ' + ', '.join(present) if present else ''}."
        )

    def training_files(
        self, systems: Sequence[System]
    ) -> tuple[Path, Path, Path | None, Path | None]:
        """Source, target, the alignment if there is one, and the trees if they are needed."""
        source, target = (self.require(f"train.{side}") for side in (self.source, self.target))
        return source, target, self.find("train.align"), self.trees("train", systems)

    def trees(self, part: str, systems: Sequence[System]) -> Path | None:
        """The part's source trees, if one of the systems needs them."""
        names = [f"{part}.{self.source}.{ending}" for ending in ("conllu", "trees")]
        found = self.find(names[0]) or self.find(names[1])
        for system in systems:
            require_trees(system, bool(found), f"Add {' or '.join(names)} to {self.path}.")
        return found if any("trees" in needs_of(system) for system in systems) else None

    def held_out(
        self, part: str, systems: Sequence[System] = (), encoding: str | None = None
    ) -> HeldOut:
        source = self.require(f"{part}.{self.source}")
        references: list[PathLike] = [self.require(f"{part}.{self.target}")]
        while further := self.find(f"{part}.{self.target}.{len(references)}"):
            references.append(further)
        return HeldOut.read(source, references, self.trees(part, systems), encoding)
