"""From whatever a user names as the corpus to its parts, read, checked and tokenised."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs

from reorderkit.corpus.detection import format_of
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.folds import split_into_folds
from reorderkit.corpus.formats.archives import Archive, read_archive
from reorderkit.corpus.formats.members import parts_among
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import Languages, Pairs, read_pairs
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.split import Corpus, Split, without_overlap
from reorderkit.corpus.tokenizing.tokenizer import tokenize_pairs
from reorderkit.corpus.trees.parser import SOURCE, parse, side_of
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import Tree
from reorderkit.corpus.verses import with_ranges_joined
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import InMemory, Readable, file_of, opened, rereadable
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.needs import needs_of, require_trees
from reorderkit.systems.specs import System
from reorderkit_core import ReorderkitError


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
    """Read or parse the source's trees even if no system uses them."""
    held_out: Mapping[str, Sequence[Readable]] = attrs.field(factory=dict)
    """The files of "dev" and of "test", if the user names them. They replace a folder's own."""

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
        """`parts` are held out, beside `train`: from their own files, or else by seed.

        With `only_given`, a part that has no files of its own is not held out.
        """
        folder, named = self._opened(settings), [part for part in parts if part in self.held_out]
        pairs, links = self._training_pairs(folder, settings)
        side = side_of(settings.parser, pairs) if settings.parser else None
        own, given = list[str](), dict[str, HeldOut]()
        if isinstance(folder, CorpusFolder):
            own = [p for p in parts if p not in named and (folder.has(p) or not only_given)]
            given = {part: folder.held_out(part, settings.encoding) for part in own}
        trees = self._tree_files(folder, own, named, systems, side)
        for part in named:
            given[part] = _read_part(self.held_out[part], pairs.languages, settings)
        whole = _whole(pairs, links, trees.get("train"), settings, list(given.values()))
        whole = self._parsed(whole, systems, settings, side)
        with_trees = {part: (given[part], trees.get(part)) for part in parts if part in given}
        split = without_overlap(attrs.evolve(whole, given=with_trees), settings.keep_overlap)
        rest = tuple(part for part in parts if part not in given)
        return split.holding_out(rest, settings.seed) if rest and not only_given else split

    def folds(
        self, count: int, systems: Sequence[System], settings: TrainingSettings
    ) -> list[Split]:
        if self.held_out:
            raise ReorderkitError(
                f"--folds tests every pair of the corpus, and takes no --{min(self.held_out)}. "
                "Give one of the two."
            )
        folder = self._opened(settings)
        pairs, links = self._training_pairs(folder, settings)
        side = side_of(settings.parser, pairs) if settings.parser else None
        if isinstance(folder, CorpusFolder):
            own = [part for part in ("dev", "test") if folder.has(part)]
            trees = self._tree_files(folder, own, [], systems, side)
            whole = _pooled(folder, pairs, links, trees, settings)
        else:
            trees = self._tree_files(folder, [], [], systems, side)
            whole = _whole(pairs, links, trees.get("train"), settings)
        whole = self._parsed(whole, systems, settings, side)
        folds = split_into_folds(whole.pairs, count, settings.seed, settings.max_length)
        return [attrs.evolve(whole, rows=rows) for rows in folds]

    def _training_pairs(
        self, given: CorpusFolder | Sequence[Readable] | Archive, settings: TrainingSettings
    ) -> tuple[Pairs, Readable | None]:
        """The pairs, and the file of their links."""
        if isinstance(given, CorpusFolder):
            return given.train(settings.encoding), _usable_links(given, settings)
        if self.alignment and _asks_to_tokenize(settings):
            raise ReorderkitError(
                "--tokenize would move the words that --alignment links. Give one."
            )
        pairs = read_pairs(given, self.languages, settings.columns, settings.encoding)
        return pairs, self.alignment

    def _tree_files(
        self,
        folder: object,
        own_parts: Sequence[str],
        named_parts: Sequence[str],
        systems: Sequence[System],
        parsed_side: int | None,
    ) -> dict[str, Readable | None]:
        """The source's trees for each part. A system that needs trees and gets none is refused."""
        if parsed_side == SOURCE:
            if self.trees:
                raise ReorderkitError("--parser would replace --source-trees. Give one of them.")
            return {}
        if named_parts:
            for system in systems:
                require_trees(system, False, f"--{named_parts[0]} has none, so give --parser.")
            return {}
        if isinstance(folder, CorpusFolder):
            return {part: folder.trees(part, systems) for part in (*own_parts, "train")}
        for system in systems:
            require_trees(system, self.trees is not None)
        return {"train": self.trees}

    def _parsed(
        self, whole: Split, systems: Sequence[System], settings: TrainingSettings, side: int | None
    ) -> Split:
        """The split with the source's trees from `--parser`, if anything reads them."""
        is_needed = self.wants_trees or any("trees" in needs_of(system) for system in systems)
        if settings.parser and side == SOURCE and is_needed:
            whole = attrs.evolve(whole, trees=parse(settings.parser, whole.pairs.source))
        return attrs.evolve(whole, parsed_side=side)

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


def _read_part(
    files: Sequence[Readable], languages: Languages, settings: TrainingSettings
) -> HeldOut:
    """From one file with both languages, or from a source and its references."""
    require_files(files)
    if len(files) == 1:
        return HeldOut.of(read_pairs(files, languages, settings.columns, settings.encoding))
    read_pairs(files[:2], languages, None, settings.encoding)  # This refuses swapped sides.
    return HeldOut.read(files[0], files[1:], settings.encoding)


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


def _usable_links(folder: CorpusFolder, settings: TrainingSettings) -> Readable | None:
    alignment = folder.find("train.align")
    if alignment and _asks_to_tokenize(settings):
        log.warning(f"{alignment} is not used, as --tokenize moves the words.")
        return None
    return alignment


def _pooled(
    folder: CorpusFolder,
    pairs: Pairs,
    alignment: Readable | None,
    tree_files: Mapping[str, Readable | None],
    settings: TrainingSettings,
) -> Split:
    """A folder's train, then its dev and its test if it has them, each with its first reference."""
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
        if (path := tree_files.get(part)) is None:
            return whole
        trees += read_trees(path, whole.pairs.source[len(trees) : end], settings.encoding)
    return attrs.evolve(whole, trees=trees)
