"""Linking words."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Links, Parallel
from reorderkit.corpus.links import format_links
from reorderkit.corpus.pairs import read_pairs
from reorderkit.corpus.parallel_text import ParallelText, extended
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.splitting import lengths_fit
from reorderkit.evaluation.gold import AlignmentScores, Gold
from reorderkit.keywords import Sentences
from reorderkit.runtime import files
from reorderkit.runtime.files import PathLike
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable, file_of
from reorderkit.settings.search import MAX_WORDS
from reorderkit.settings.training import MAX_LENGTH, TrainingSettings
from reorderkit.training.alignment import aligner
from reorderkit.training.alignment.copies import with_copies_linked
from reorderkit_core import Ragged, ReorderkitError

_LINKS = re.compile(rb"\s*+(?:\d++-\d++(?:\s++|\Z))*+")
"""A file as this command writes it. One with links such as `0p0` is a person's work."""


@attrs.frozen(eq=False)
class Alignment:
    """The links that `align` found."""

    links: Ragged = attrs.field(
        repr=lambda links: f"<{len(links.values):,} in {links.size:,} pairs>"
    )
    """For each sentence pair, its sorted links as (source position, target position). A pair that
    was skipped has no links."""
    scores: AlignmentScores | None
    """The scores against the gold links, if `gold` was given."""

    def __iter__(self) -> Iterator[str]:
        return self.lines()

    def lines(self) -> Iterator[str]:
        """One line for each sentence pair, such as `0-0 1-2`, which `alignment` accepts."""
        return (format_links(self.links.row(pair)) for pair in range(self.links.size))


@checked
def align(
    source: Parallel,
    target: Sentences | None = None,
    out: PathLike | None = None,
    *,
    gold: Links | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    columns: str | None = None,
    encoding: str | None = None,
    max_length: int = MAX_LENGTH,
    jobs: int | None = None,
    seed: int = 0,
) -> Alignment:
    """Link the words of tokenised text, as `train` does, and write the links to the file `out`.

    `gold` is a file of links that people made, against which the aligner's links are scored. If it
    is called NAME.align, its sentences are read from files such as NAME.ja and NAME.en, and are
    aligned together with the text. If there are no such files, the gold links are taken to belong
    to the first pairs of the text.
    """
    TrainingSettings(max_length=max_length)
    paths, wanted = inputs.sides(source, target), inputs.links(gold)
    pairs = read_pairs(paths, (source_language, target_language), columns, encoding)
    for lines, name in zip(pairs[:2], pairs.names, strict=True):
        if gold is None and looks_raw(lines):
            log.warning(
                f"{name} looks raw, and links count the words between its spaces. Tokenise it "
                "first, or leave the aligning to `train` or `ablate`, which tokenise."
            )
    known = Gold.read(wanted, pairs.languages, encoding, (pairs, paths[0])) if wanted else None
    if out is not None:
        _require_room(Path(out), [*paths, *filter(None, [wanted])])
    text, is_kept = ParallelText.of(pairs, max_length=max_length), lengths_fit(pairs, max_length)
    sides, size = [text.source, text.target], len(is_kept)
    del pairs, text
    if known and known.pairs:  # Skipping a long one would count all its links as errors.
        fits = lengths_fit(known.pairs, MAX_WORDS)
        more = (itertools.compress(lines, fits) for lines in known.pairs[:2])
        sides = list(map(extended, sides, more))
        is_kept = np.append(is_kept, fits)
    found = aligner.align(sides[0], sides[1], seed, jobs)
    found = with_copies_linked(found, *sides)
    lengths = np.zeros(len(is_kept), np.int64)
    lengths[is_kept] = found.lengths
    links, scores = Ragged.cut(found.values, lengths), None
    if known:
        scores = known.score(links.take(np.arange(known.sure.size) + size * bool(known.pairs)))
    result = Alignment(Ragged.cut(links.values[: links.offsets[size]], lengths[:size]), scores)
    if out is not None:
        files.write_lines(Path(out), result.lines())
    return result


def _require_room(out: Path, given: list[Readable]) -> None:
    if any(out.resolve() == path.resolve() for path in map(file_of, given) if path):
        raise ReorderkitError(f"{out} is one of the inputs. Give --out a new file.")
    files.require_file_replaceable(out, _LINKS.fullmatch, "word links")
