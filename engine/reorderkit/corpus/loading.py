"""From whatever a user names as the corpus to its parts, read, checked and tokenised."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Protocol

import attrs

from reorderkit.corpus.detection import format_of
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.folds import split_into_folds
from reorderkit.corpus.formats.archives import Archive, read_archive
from reorderkit.corpus.formats.members import parts_among
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import Languages, Pairs, read_pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.pieces import in_subwords
from reorderkit.corpus.scripts import warn_if_raw
from reorderkit.corpus.sources import InMemory, Readable, file_of, opened
from reorderkit.corpus.splitting import sample, split_off
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing, tokenize_pairs
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import Tree
from reorderkit.runtime.progress import log
from reorderkit.systems.needs import require_trees
from reorderkit.systems.specs import System
from reorderkit_core import Array, ReorderkitError


class Reading(Protocol):
    """The settings of training that bear on its text."""

    @property
    def tokenize(self) -> bool: ...
    @property
    def columns(self) -> str | None: ...
    @property
    def encoding(self) -> str | None: ...
    @property
    def max_length(self) -> int: ...
    @property
    def seed(self) -> int: ...
    @property
    def subwords(self) -> int: ...
    @property
    def train_size(self) -> int: ...
    @property
    def source_letters(self) -> str: ...
    @property
    def target_letters(self) -> str: ...


@attrs.frozen(eq=False)
class Corpus:
    train: ParallelText
    held_out: dict[str, HeldOut]
    preprocessing: Preprocessing | None
    languages: Languages
    subwords: Subwords | None = None
    """If `train` is in pieces. What is held out never is."""


@attrs.frozen(eq=False)
class Split:
    """Tokenised pairs, and which of them are held out."""

    pairs: Pairs
    preprocessing: Preprocessing | None
    alignment: Readable | None
    trees: list[Tree] | None
    rows: dict[str, Array] = attrs.field(factory=dict)
    """Of each part. With none, all pairs are trained on."""
    given: dict[str, tuple[HeldOut, Readable | None]] = attrs.field(factory=dict)
    """The parts that have files of their own, not yet tokenised, and the files of their trees."""

    def corpus(self, settings: Reading) -> Corpus:
        alignment, rows = self.alignment, self.rows.get("train")
        if (
            size := settings.train_size
        ):  # Links that were found in all of the text would flatter it.
            alignment, rows = (
                None,
                sample(self.pairs, rows, size, settings.seed, settings.max_length),
            )
        text = ParallelText.of(
            self.pairs,
            alignment,
            self.trees,
            rows=rows,
            encoding=settings.encoding,
            max_length=settings.max_length,
        )
        known = text.source.vocabulary.ids, text.target.vocabulary.ids
        held_out = {
            part: raw.tokenized(self.preprocessing, *known).with_trees(trees, settings.encoding)
            for part, (raw, trees) in self.given.items()
        }
        for part in (part for part in self.rows if part != "train"):
            part_pairs = self.pairs.take(self.rows[part])
            trees = self.trees and [self.trees[row] for row in self.rows[part]]
            held_out[part] = HeldOut(part, part_pairs.source, [part_pairs.target], trees)
        if not settings.subwords:
            return Corpus(text, held_out, self.preprocessing, self.pairs.languages)
        text, subwords = in_subwords(text, settings.subwords)
        how = self.preprocessing and self.preprocessing.knowing(*known)
        return Corpus(text, held_out, how, self.pairs.languages, subwords)


@attrs.frozen
class CorpusSource:
    """A corpus folder, one file with both languages, or two files."""

    paths: Sequence[Readable]
    languages: Languages = (None, None)
    alignment: Readable | None = None
    trees: Readable | None = None
    """These two go with files. A folder brings its own."""
    parts: Mapping[str, Sequence[Readable]] | None = None
    """In place of a folder's files: the source and the references of train, dev and test."""
    wants_trees: bool = False
    """Read a folder's trees even if no system uses them."""

    def has_trees(self) -> bool:
        """Whether it is a folder with trees of its training text."""
        folder = file_of(self.paths[0]) if len(self.paths) == 1 else None
        patterns = (f"train.{self.languages[0]}.{ending}*" for ending in ("conllu", "trees"))
        return folder is not None and any(any(folder.glob(pattern)) for pattern in patterns)

    def load(self, parts: tuple[str, ...], systems: Sequence[System], settings: Reading) -> Corpus:
        return self.split(parts, systems, settings).corpus(settings)

    def split(self, parts: tuple[str, ...], systems: Sequence[System], settings: Reading) -> Split:
        """`parts` are held out, beside `train`: from their files in a folder, or else by seed."""
        if isinstance(folder := self._opened(settings), CorpusFolder):
            trees = {part: folder.trees(part, systems) for part in (*parts, "train")}
            given = {
                part: (folder.held_out(part, settings.encoding), trees[part]) for part in parts
            }
            pairs = folder.train(settings.encoding)
            whole = _whole(pairs, _usable_links(folder, settings), trees["train"], settings)
            return attrs.evolve(whole, given=given)
        pairs = self._read_files(folder, systems, settings)
        rows = split_off(pairs, parts, settings.seed) if parts else {}
        return attrs.evolve(_whole(pairs, self.alignment, self.trees, settings), rows=rows)

    def folds(self, count: int, systems: Sequence[System], settings: Reading) -> list[Split]:
        if isinstance(folder := self._opened(settings), CorpusFolder):
            whole = _pooled(folder, systems, settings)
        else:
            whole = _whole(
                self._read_files(folder, systems, settings), self.alignment, self.trees, settings
            )
        folds = split_into_folds(whole.pairs, count, settings.seed, settings.max_length)
        return [attrs.evolve(whole, rows=rows) for rows in folds]

    def _opened(self, settings: Reading) -> CorpusFolder | Sequence[Readable] | Archive:
        require_files([*self.paths, *filter(None, [self.alignment, self.trees])])
        if self.parts is not None:
            return self._held_folder(self.parts)
        if len(self.paths) != 1 or isinstance(given := self.paths[0], InMemory):
            return self.paths
        path, packed = file_of(given), {}
        if path is None or not path.is_dir():
            if format_of(file := opened(given)) != "archive":
                return [file]
            if not (packed := parts_among(archive := read_archive(file))):
                return archive
        source, target = self.languages
        if source is None or target is None:
            raise ReorderkitError(
                f"{given} {'holds train and further parts' if packed else 'is a folder'}. Give "
                "its files' endings with --source-language and --target-language."
            )
        links = {"train.align": self.alignment} if self.alignment else {}
        held = links if packed else None
        rest = held, packed, settings.columns, self.wants_trees
        return CorpusFolder(Path(str(given)), source, target, *rest)

    def _held_folder(self, parts: Mapping[str, Sequence[Readable]]) -> CorpusFolder:
        if self.trees:
            raise ReorderkitError("trees go with one whole corpus, or lie in a corpus folder.")
        source, target = self.languages[0] or "source", self.languages[1] or "target"
        target += "-target" * (target == source)
        held = {"train.align": self.alignment} if self.alignment else {}
        for part, (first, *references) in parts.items():
            held[f"{part}.{source}"] = first
            held |= {f"{part}.{target}" + f".{n}" * (n > 0): r for n, r in enumerate(references)}
        return CorpusFolder(Path("the corpus"), source, target, held)

    def _read_files(
        self, given: Sequence[Readable] | Archive, systems: Sequence[System], settings: Reading
    ) -> Pairs:
        for system in systems:
            require_trees(system, self.trees is not None)
        if self.alignment and settings.tokenize:
            raise ReorderkitError(
                "--tokenize would move the words that --alignment links. Give one."
            )
        return read_pairs(given, self.languages, settings.columns, settings.encoding)


def _whole(
    pairs: Pairs, alignment: Readable | None, trees: Readable | None, settings: Reading
) -> Split:
    preprocessing = None
    if settings.tokenize:
        pairs, preprocessing = tokenize_pairs(
            pairs, (settings.source_letters, settings.target_letters)
        )
    else:
        for lines, name in zip(pairs[:2], pairs.names, strict=True):
            warn_if_raw(lines, name)
    parsed = read_trees(trees, pairs.source, settings.encoding) if trees else None
    return Split(pairs, preprocessing, alignment, parsed)


def _usable_links(folder: CorpusFolder, settings: Reading) -> Readable | None:
    alignment = folder.find("train.align")
    if alignment and settings.tokenize:
        log.warning(f"{alignment} is not used, as --tokenize moves the words.")
        return None
    return alignment


def _pooled(folder: CorpusFolder, systems: Sequence[System], settings: Reading) -> Split:
    """A folder's train, then its dev and its test if it has them, each with its first reference."""
    pairs, alignment = folder.train(settings.encoding), _usable_links(folder, settings)
    ends = {"train": len(pairs.source)}
    for part in (part for part in ("dev", "test") if folder.has(part)):
        held_out = folder.held_out(part, settings.encoding)
        source, target = pairs.source + held_out.source, pairs.target + held_out.references[0]
        pairs, ends[part] = pairs._replace(source=source, target=target), len(source)
    if alignment and len(ends) > 1:
        log.warning(f"{alignment} is not used, as the folds train on dev and test too.")
    whole = _whole(pairs, alignment if len(ends) == 1 else None, None, settings)
    trees: list[Tree] = []
    for part, end in ends.items():
        if (path := folder.trees(part, systems)) is None:
            return whole
        trees += read_trees(path, whole.pairs.source[len(trees) : end], settings.encoding)
    return attrs.evolve(whole, trees=trees)
