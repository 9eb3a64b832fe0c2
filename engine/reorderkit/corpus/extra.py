"""Further training pairs that are never held out, such as a dictionary or another domain."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from reorderkit.corpus.lines import checksum, require_files, squeezed, tokens
from reorderkit.corpus.overlap import shares_a_sentence
from reorderkit.corpus.pairs import Languages, Pairs, read_pairs
from reorderkit.corpus.parallel_text import ParallelText, extended, lines_of
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.splitting import lengths_fit
from reorderkit.corpus.tokenizing.spacing import AS_IS
from reorderkit.corpus.tokenizing.spans import visible
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.corpus.trees.tree import flat_tree, with_trees
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import InMemory, Readable, file_of
from reorderkit.settings.training import TrainingSettings
from reorderkit_core import Array, Ragged, ReorderkitError, Text


def with_extra_pairs(
    text: ParallelText,
    held_out: Sequence[Sequence[list[str]]],
    languages: Languages,
    preprocessing: Preprocessing | None,
    settings: TrainingSettings,
) -> tuple[ParallelText, int]:
    """The text followed by the pairs of `--extra-train`, without any links.

    `held_out` has the source and the references of each held-out part. The number that is returned
    counts the extra pairs that share a sentence with one of those.
    """
    require_files(settings.extra_train)
    source, target, overlap = list[str](), list[str](), 0
    for files in _corpora_among(settings.extra_train, languages):
        pairs = read_pairs(files, languages, settings.columns, settings.encoding)
        is_shared = np.zeros(len(pairs.source), bool)
        for part in held_out:
            is_shared |= shares_a_sentence(pairs[:2], part)
        overlap += int(is_shared.sum())
        pairs = _tokenized(pairs, text, preprocessing, settings)
        pairs = _usable(pairs, is_shared & (not settings.keep_overlap), files[0], settings)
        source, target = source + pairs.source, target + pairs.target
    checksums = text.checksums | {"extra_train": checksum([*source, *target])}
    whole = _with_flat_trees(extended(text.source, source), text.source)
    return ParallelText(whole, extended(text.target, target), None, checksums), overlap


def _corpora_among(files: Sequence[Readable], languages: Languages) -> Iterator[list[Readable]]:
    """Each file holds both languages, unless it and the next are named NAME.SOURCE, NAME.TARGET."""
    waiting = list(files)
    while waiting:
        paths = [path for path in map(file_of, waiting[:2]) if path]
        endings = {path.suffix[1:] for path in paths}
        are_sides = len(paths) == 2 and paths[0].stem == paths[1].stem and endings == {*languages}
        size = 2 if are_sides or isinstance(waiting[0], InMemory) else 1
        yield waiting[:size]
        del waiting[:size]


def _tokenized(
    pairs: Pairs, text: ParallelText, how: Preprocessing | None, settings: TrainingSettings
) -> Pairs:
    sides = text.source, text.target
    if how is None:
        for lines, name, side in zip(pairs[:2], pairs.names, sides, strict=True):
            if settings.tokenize is None and looks_raw(lines) and not looks_raw(lines_of(side)):
                raise ReorderkitError(
                    f"{name} is raw text, and the corpus is tokenised, so their words would not "
                    "match. Tokenise it as the corpus is, or add --tokenize."
                )
        return pairs
    # A dictionary's entries start in small letters, which says nothing of how sentences start.
    source, target = (
        [
            " ".join(word for word in tokens(tokenized) if word != AS_IS)
            for tokenized in (
                tokenizer.tokenized(squeezed(visible(line)), side.vocabulary.ids) for line in lines
            )
        ]
        for tokenizer, lines, side in zip(how, pairs[:2], sides, strict=True)
    )
    return pairs._replace(source=source, target=target)


def _usable(pairs: Pairs, is_held_out: Array, file: Readable, settings: TrainingSettings) -> Pairs:
    fits = lengths_fit(pairs, settings.max_length)
    if not fits.any():
        raise ReorderkitError(
            f"{file} holds no pair with 1 to {settings.max_length} words on each side."
        )
    if unfit := int((~fits).sum()):
        log.warning(f"{file}: skipped {unfit:,} pairs for an empty or over-long side.")
    if is_held_out.any():
        log.warning(
            f"{file}: left out {is_held_out.sum():,} pairs that share a sentence with dev or test. "
            "--keep-overlap keeps them."
        )
    return pairs.take(np.flatnonzero(fits & ~is_held_out))


def _with_flat_trees(whole: Text, first: Text) -> Text:
    """If the `first` sentences have trees, the rest get trees that say nothing."""
    if first.trees is None or first.tags is None:
        return whole
    rest = whole.take(np.arange(first.words.size, whole.words.size))
    rest = with_trees(rest, list(map(flat_tree, rest.words.lengths.tolist())))
    assert rest.trees is not None
    assert rest.tags is not None
    trees = Ragged.join([first.trees, rest.trees])
    return attrs.evolve(whole, tags=np.append(first.tags, rest.tags), trees=trees)
