"""Corpus folders: `train`, `dev` and `test` for each language, any of them compressed."""

import itertools
from pathlib import Path

import attrs

from reorderkit.corpus.lines import checksum, read_parallel, tokens
from reorderkit.files import PathLike
from reorderkit_core import ReorderkitError

_COMPRESSIONS = ("", ".gz", ".xz", ".bz2")


@attrs.frozen
class HeldOut:
    """Source lines, with one or more whole reference texts."""

    source: list[str]
    references: list[list[str]]

    @staticmethod
    def read(
        source: PathLike, references: list[PathLike], encoding: str | None = None
    ) -> "HeldOut":
        if not references:
            raise ReorderkitError(f"{source} needs at least one file of reference translations.")
        lines, *texts = read_parallel([source, *references], encoding)
        if not any(map(tokens, lines)):
            raise ReorderkitError(f"{source} is empty. Give one sentence a line.")
        return HeldOut(lines, texts)

    @property
    def checksum(self) -> str:
        return checksum(itertools.chain(self.source, *self.references))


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

    def training_files(self) -> tuple[Path, Path, Path | None]:
        """Source, target and, if there is one, the alignment."""
        source, target = (self.require(f"train.{side}") for side in (self.source, self.target))
        return source, target, self.find("train.align")

    def held_out(self, part: str, encoding: str | None = None) -> HeldOut:
        source = self.require(f"{part}.{self.source}")
        references: list[PathLike] = [self.require(f"{part}.{self.target}")]
        while further := self.find(f"{part}.{self.target}.{len(references)}"):
            references.append(further)
        return HeldOut.read(source, references, encoding)
