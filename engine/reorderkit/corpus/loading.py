"""From whatever a user names as the corpus to its parts, read, checked and tokenised."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import Languages, Pairs, read_pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.scripts import warn_if_raw
from reorderkit.corpus.splitting import split_off
from reorderkit.corpus.tokenizing import Preprocessing, tokenize_pairs
from reorderkit.files import PathLike
from reorderkit.model.settings import TrainingSettings
from reorderkit.progress import log
from reorderkit.reordering.needs import require_trees
from reorderkit_core import Array, ReorderkitError
from reorderkit_core.systems import System


@attrs.frozen(eq=False)
class Corpus:
    train: ParallelText
    held_out: dict[str, HeldOut]
    preprocessing: Preprocessing | None
    languages: Languages


@attrs.frozen
class CorpusSource:
    """A corpus folder, one file with both languages, or two files."""

    paths: Sequence[PathLike]
    languages: Languages = (None, None)
    alignment: PathLike | None = None
    trees: PathLike | None = None
    """These two go with files. A folder brings its own."""

    def load(
        self, parts: tuple[str, ...], systems: Sequence[System], settings: TrainingSettings
    ) -> Corpus:
        """`parts` are held out, beside `train`: from their files in a folder, or else by seed."""
        require_files([*self.paths, *filter(None, [self.alignment, self.trees])])
        if len(self.paths) == 1 and Path(self.paths[0]).is_dir():
            return self._load_folder(parts, systems, settings)
        for system in systems:
            require_trees(system, self.trees is not None)
        if self.alignment and settings.tokenize:
            raise ReorderkitError(
                "--tokenize would move the words that --alignment links. Give one."
            )
        pairs = read_pairs(self.paths, self.languages, settings.columns, settings.encoding)
        rows = split_off(pairs, parts, settings.seed) if parts else {}
        pairs, preprocessing = _tokenized(pairs, settings)
        held_out = {}
        if parts:
            whole = HeldOut("", pairs.source, []).with_trees(self.trees, settings.encoding)
            for part in parts:
                own = pairs.take(rows[part])
                trees = whole.trees and [whole.trees[row] for row in rows[part]]
                held_out[part] = HeldOut(part, own.source, [own.target], trees)
        text = _numbered(pairs, self.alignment, self.trees, settings, rows.get("train"))
        return Corpus(text, held_out, preprocessing, pairs.languages)

    def _load_folder(
        self, parts: tuple[str, ...], systems: Sequence[System], settings: TrainingSettings
    ) -> Corpus:
        (path,), (source, target), encoding = self.paths, self.languages, settings.encoding
        if source is None or target is None:
            raise ReorderkitError(
                f"{path} is a folder. Give `ablate` its files' endings with --source and --target."
            )
        folder = CorpusFolder(Path(path), source, target)
        held_out = {part: folder.held_out(part, encoding) for part in parts}
        trees = {part: folder.trees(part, systems) for part in (*parts, "train")}
        pairs, preprocessing = _tokenized(folder.train(encoding), settings)
        alignment = folder.find("train.align")
        if alignment and settings.tokenize:
            log.warning(f"{alignment} is not used, as --tokenize moves the words.")
            alignment = None
        text = _numbered(pairs, alignment, trees["train"], settings, None)
        known = text.source.vocabulary.ids, text.target.vocabulary.ids
        for part, own in held_out.items():
            held_out[part] = own.tokenized(preprocessing, *known).with_trees(trees[part], encoding)
        return Corpus(text, held_out, preprocessing, self.languages)


def _tokenized(pairs: Pairs, settings: TrainingSettings) -> tuple[Pairs, Preprocessing | None]:
    if settings.tokenize:
        return tokenize_pairs(pairs)
    for lines, name in zip(pairs[:2], pairs.names, strict=True):
        warn_if_raw(lines, name)
    return pairs, None


def _numbered(
    pairs: Pairs,
    alignment: PathLike | None,
    trees: PathLike | None,
    settings: TrainingSettings,
    rows: Array | None,
) -> ParallelText:
    return ParallelText.of(
        pairs,
        alignment,
        trees,
        rows=rows,
        encoding=settings.encoding,
        max_length=settings.max_length,
    )
