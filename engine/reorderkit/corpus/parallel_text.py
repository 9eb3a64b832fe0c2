"""The training text: read, checked, and turned into numbers."""

from collections.abc import Iterable

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.corpus.lines import checksum, read_parallel, tokens
from reorderkit.corpus.links import check_links, parse_links
from reorderkit.files import PathLike
from reorderkit.progress import log
from reorderkit.trees.reading import read_trees, trees_checksum
from reorderkit.trees.tree import with_trees
from reorderkit_core import Array, Ragged, ReorderkitError, Text, Vocabulary


@attrs.frozen(eq=False)
class ParallelText:
    source: Text
    target: Text
    links: Ragged | None
    """None until it is aligned."""
    checksums: dict[str, str] = attrs.field(factory=dict)

    @property
    def size(self) -> int:
        return self.source.words.size

    def take(self, rows: Array) -> "ParallelText":
        links = None if self.links is None else self.links.take(rows)
        return ParallelText(self.source.take(rows), self.target.take(rows), links, self.checksums)


def encode(lines: Iterable[str], vocabulary: Vocabulary | None = None) -> Text:
    """Turn tokenised lines into numbers, adding new words to the vocabulary."""
    vocabulary = Vocabulary() if vocabulary is None else vocabulary
    return Text(Ragged.of([list(map(vocabulary.add, tokens(line))) for line in lines]), vocabulary)


def read_parallel_text(
    source: PathLike,
    target: PathLike,
    alignment: PathLike | None = None,
    *,
    trees: PathLike | None = None,
    encoding: str | None = None,
    max_length: int = defaults.MAX_TRAINING_LENGTH,
) -> ParallelText:
    """Pairs with an empty side, or one over `max_length` words, are left out and counted."""
    texts = read_parallel([source, target, *([alignment] if alignment else [])], encoding)
    checksums = dict(zip(("source", "target", "alignment"), map(checksum, texts), strict=False))
    lengths = np.array([[len(tokens(line)) for line in text] for text in texts[:2]], np.int64)
    empty = (lengths == 0).any(axis=0)
    long = (lengths > max_length).any(axis=0) & ~empty
    kept = np.flatnonzero(~empty & ~long)
    links = None
    if alignment:
        links = parse_links(texts[2], str(alignment))
        check_links(links, lengths[0], lengths[1], str(alignment))
        links = links.take(kept)
    if len(kept) == 0:
        raise ReorderkitError(
            f"{source} and {target} hold no pair of lines with 1 to {max_length} words on each "
            "side. Give one sentence a line, or raise --max-length."
        )
    _count_skipped(empty, "an empty side")
    _count_skipped(long, f"more than {max_length} words a side (see --max-length)")
    sides = [encode(text[row] for row in kept.tolist()) for text in texts[:2]]
    if trees:
        parsed = read_trees(trees, texts[0], encoding)
        sides[0] = with_trees(sides[0], [parsed[row] for row in kept.tolist()])
        checksums["trees"] = trees_checksum(parsed)
    return ParallelText(sides[0], sides[1], links, checksums)


def _count_skipped(skipped: Array, reason: str) -> None:
    if skipped.any():
        log.warning(
            f"skipped {skipped.sum():,} of {len(skipped):,} training pairs for {reason}, "
            f"first at line {skipped.argmax() + 1}."
        )
