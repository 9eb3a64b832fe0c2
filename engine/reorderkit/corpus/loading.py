"""From whatever a user names as the corpus to its parts, read, checked and tokenised."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.detection import format_of
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.folds import split_into_folds
from reorderkit.corpus.formats.archives import Archive, read_archive
from reorderkit.corpus.formats.members import parts_among
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files, tokens
from reorderkit.corpus.overlap import shares_a_sentence
from reorderkit.corpus.pairs import Languages, Pairs, read_pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.pieces import in_subwords
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.splitting import lengths_fit, sample, split_off
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing, tokenize_pairs
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import Tree
from reorderkit.corpus.verses import with_ranges_joined
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import InMemory, Readable, file_of, opened, rereadable
from reorderkit.settings.search import LONGEST_INPUT
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.needs import require_trees
from reorderkit.systems.specs import System
from reorderkit_core import Array, ReorderkitError


@attrs.frozen(eq=False)
class Corpus:
    train: ParallelText
    held_out: dict[str, HeldOut]
    preprocessing: Preprocessing | None
    languages: Languages
    subwords: Subwords | None = None
    """If `train` is in pieces. What is held out never is."""
    overlap: dict[str, int] = attrs.field(factory=dict)
    """How many pairs of "train" and of "dev" share a sentence with a later part."""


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
    raw: Pairs | None = None
    """The pairs before they were tokenised here. Only held-out rows need them."""
    overlap: int = 0
    """How many of the pairs share a sentence with the `given` parts."""

    def whole(self) -> "Split":
        """With nothing held out."""
        return Split(self.pairs, self.preprocessing, self.alignment, self.trees)

    def holding_out(self, parts: tuple[str, ...], seed: int) -> "Split":
        return attrs.evolve(self, rows=split_off(self.raw or self.pairs, parts, seed))

    def corpus(self, settings: TrainingSettings) -> Corpus:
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
            part: raw.tokenized(self.preprocessing, *known)
            .with_trees(trees, settings.encoding)
            .without_untranslated()
            for part, (raw, trees) in self.given.items()
        }
        overlap = {"train": self.overlap}
        if {"dev", "test"} <= held_out.keys():
            held_out["dev"], overlap["dev"] = _apart_from(
                held_out["dev"], held_out["test"], settings.keep_overlap
            )
        held_out |= {part: self._part(part) for part in self.rows if part != "train"}
        how, subwords = self.preprocessing, None
        if settings.subwords:
            text, subwords = in_subwords(text, settings.subwords, how.letters if how else ("", ""))
            how = how and how.knowing(*known)
        return Corpus(text, held_out, how, self.pairs.languages, subwords, overlap)

    def _part(self, name: str) -> HeldOut:
        rows = self.rows[name]
        pairs, trees = self.pairs.take(rows), self.trees and [self.trees[row] for row in rows]
        part = HeldOut(name, pairs.source, [pairs.target], trees)
        if self.raw is None or self.preprocessing is None:
            return part
        raw = self.raw.take(rows)
        return part.with_raw(HeldOut(name, raw.source, [raw.target]), self.preprocessing)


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

    def load(
        self, parts: tuple[str, ...], systems: Sequence[System], settings: TrainingSettings
    ) -> Corpus:
        return self.split(parts, systems, settings).corpus(settings)

    def split(
        self,
        parts: tuple[str, ...],
        systems: Sequence[System],
        settings: TrainingSettings,
        only_given: bool = False,
    ) -> Split:
        """`parts` are held out, beside `train`: from their files in a folder, or else by seed.

        With `only_given`, a part that has no files of its own is not held out.
        """
        if not isinstance(folder := self._opened(settings), CorpusFolder):
            pairs = self._read_files(folder, systems, settings)
            whole = _whole(pairs, self.alignment, self.trees, settings)
            return whole.holding_out(parts, settings.seed) if parts and not only_given else whole
        parts = tuple(part for part in parts if folder.has(part) or not only_given)
        trees = {part: folder.trees(part, systems) for part in (*parts, "train")}
        given = {part: (folder.held_out(part, settings.encoding), trees[part]) for part in parts}
        pairs, links = folder.train(settings.encoding), _usable_links(folder, settings)
        held_out = [part for part, _ in given.values()]
        whole = _whole(pairs, links, trees["train"], settings, held_out)
        return _without_overlap(attrs.evolve(whole, given=given), settings.keep_overlap)

    def folds(
        self, count: int, systems: Sequence[System], settings: TrainingSettings
    ) -> list[Split]:
        if isinstance(folder := self._opened(settings), CorpusFolder):
            whole = _pooled(folder, systems, settings)
        else:
            whole = _whole(
                self._read_files(folder, systems, settings), self.alignment, self.trees, settings
            )
        folds = split_into_folds(whole.pairs, count, settings.seed, settings.max_length)
        return [attrs.evolve(whole, rows=rows) for rows in folds]

    def _opened(self, settings: TrainingSettings) -> CorpusFolder | Sequence[Readable] | Archive:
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
        self,
        given: Sequence[Readable] | Archive,
        systems: Sequence[System],
        settings: TrainingSettings,
    ) -> Pairs:
        for system in systems:
            require_trees(system, self.trees is not None)
        if self.alignment and _asks_to_tokenize(settings):
            raise ReorderkitError(
                "--tokenize would move the words that --alignment links. Give one."
            )
        return read_pairs(given, self.languages, settings.columns, settings.encoding)


def _whole(
    pairs: Pairs,
    alignment: Readable | None,
    trees: Readable | None,
    settings: TrainingSettings,
    held_out: Sequence[HeldOut] = (),
) -> Split:
    """Unless the settings say, the text is tokenised if any of it looks raw and it has no links."""
    if not (alignment or trees):  # Those are of the lines as they stand.
        source, target = with_ranges_joined(*pairs[:2])
        pairs = pairs._replace(source=source, target=target)
    texts = [*pairs[:2], *(lines for part in held_out for lines in part.texts)]
    raw, preprocessing = None, None
    if _asks_to_tokenize(settings) or (
        settings.tokenize is None and not alignment and any(map(looks_raw, texts))
    ):
        if settings.tokenize is None:
            log.info("The text is raw, so it is tokenised. --no-tokenize takes it as it is.")
        letters = settings.source_letters, settings.target_letters
        raw, (pairs, preprocessing) = pairs, tokenize_pairs(pairs, letters)
    elif settings.tokenize is None and any(map(looks_raw, texts)):
        log.warning(
            f"the text looks raw, but {alignment} links its words as they stand, so it is not "
            "tokenised. Without those links it would be."
        )
    parsed = read_trees(trees, pairs.source, settings.encoding) if trees else None
    return Split(pairs, preprocessing, alignment and rereadable(alignment), parsed, raw=raw)


def _asks_to_tokenize(settings: TrainingSettings) -> bool:
    return bool(settings.tokenize or settings.source_letters or settings.target_letters)


def _without_overlap(split: Split, keeps: bool) -> Split:
    """Training pairs that share a sentence with a given part are counted, and left out."""
    pairs = split.raw or split.pairs
    is_shared = np.zeros(len(pairs.source), bool)
    for part, _ in split.given.values():
        is_shared |= shares_a_sentence(pairs[:2], part.texts)
    split = attrs.evolve(split, overlap=int(is_shared.sum()))
    if keeps or not split.overlap:
        return split
    parts = " or ".join(split.given)
    if not (lengths_fit(pairs, LONGEST_INPUT) & ~is_shared).any():
        raise ReorderkitError(
            f"every pair of train shares a sentence with {parts}, so none is left to train on. "
            "Give other sentences to hold out, or add --keep-overlap."
        )
    log.warning(
        f"left out {split.overlap:,} of {len(is_shared):,} training pairs that share a sentence "
        f"with {parts}. --keep-overlap keeps them."
    )
    return attrs.evolve(split, rows={"train": np.flatnonzero(~is_shared)})


def _apart_from(dev: HeldOut, test: HeldOut, keeps: bool) -> tuple[HeldOut, int]:
    """Dev without the sentences of test, which tuning would fit, and the number of those."""
    is_shared = shares_a_sentence(dev.texts, test.texts)
    if keeps or not (count := int(is_shared.sum())):
        return dev, int(is_shared.sum())
    rest = dev.take(np.flatnonzero(~is_shared).tolist())
    if not any(map(tokens, rest.source)):
        raise ReorderkitError(
            f"every sentence of {dev.name} is also in {test.name}, so the systems would be tuned "
            "on what they are tested on. Give another dev, or add --keep-overlap."
        )
    log.warning(f"left out {count:,} sentences of dev that test has. --keep-overlap keeps them.")
    return rest, count


def _usable_links(folder: CorpusFolder, settings: TrainingSettings) -> Readable | None:
    alignment = folder.find("train.align")
    if alignment and _asks_to_tokenize(settings):
        log.warning(f"{alignment} is not used, as --tokenize moves the words.")
        return None
    return alignment


def _pooled(folder: CorpusFolder, systems: Sequence[System], settings: TrainingSettings) -> Split:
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
