"""The training text: checked, and turned into numbers."""

import array
import hashlib
import itertools
import os
import re
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from reorderkit.corpus.giza import giza_links, is_giza
from reorderkit.corpus.lines import checksum, read_lines, require_equal_lengths, tokens
from reorderkit.corpus.links import check_links, parse_links
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.trees.reading import read_trees, trees_checksum
from reorderkit.corpus.trees.tree import Tree, with_trees
from reorderkit.corpus.verses import RANGE, lacks_a_side
from reorderkit.runtime.files import PathLike
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable
from reorderkit.settings.training import MAX_LENGTH
from reorderkit_core import Array, Ragged, ReorderkitError, Text, Vocabulary


@attrs.frozen(eq=False)
class ParallelText:
    source: Text
    target: Text
    links: Ragged | None
    """None until it is aligned."""
    checksums: dict[str, str] = attrs.field(factory=dict, eq=False)

    @property
    def size(self) -> int:
        return self.source.words.size

    @property
    def words(self) -> int:
        """Of both sides together."""
        return len(self.source.words.values) + len(self.target.words.values)

    def take(self, rows: Array) -> "ParallelText":
        links = None if self.links is None else self.links.take(rows)
        return ParallelText(self.source.take(rows), self.target.take(rows), links, self.checksums)

    def lines(self) -> list[list[str]]:
        """The source's and the target's."""
        return [lines_of(self.source), lines_of(self.target)]

    def without_trees(self) -> "ParallelText":
        checksums = {name: value for name, value in self.checksums.items() if name != "trees"}
        source = attrs.evolve(self.source, tags=None, trees=None)
        return attrs.evolve(self, source=source, checksums=checksums)

    @staticmethod
    def of(
        pairs: Pairs,
        alignment: Readable | None = None,
        trees: PathLike | Sequence[Tree] | None = None,
        *,
        rows: Array | None = None,
        encoding: str | None = None,
        max_length: int = MAX_LENGTH,
    ) -> "ParallelText":
        """Pairs with an empty side, or one over `max_length` words, are left out and counted.

        If `rows` are given, only those pairs are taken.
        """
        lengths = np.array([[len(tokens(line)) for line in text] for text in pairs[:2]], np.int64)
        links = None
        checksums = {"source": checksum(pairs.source), "target": checksum(pairs.target)}
        empty = (lengths == 0).any(axis=0)
        gaps = lacks_a_side(*pairs[:2]) & ~empty
        long = (lengths > max_length).any(axis=0) & ~empty & ~gaps
        kept = np.flatnonzero(~empty & ~gaps & ~long)
        if rows is not None:
            kept, checksums["rows"] = np.intersect1d(kept, rows), _array_checksum(rows)
        if alignment:
            links = _read_links(alignment, pairs, encoding)
            check_links(links, lengths[0], lengths[1], str(alignment))
            for side, name in enumerate(pairs.names):
                _require_counted_numbers(pairs[:2][side], lengths[side], links, side, name)
            checksums["alignment"] = _array_checksum(*links)
            links = links.take(kept)
        _require_same_numbers(pairs)
        for lines, name in zip(pairs[:2], pairs.names, strict=True):
            if _is_numbered(lines):
                log.warning(f"the lines of {name} begin with their number, which counts as a word.")
        if len(kept) == 0:
            raise ReorderkitError(
                f"{' and '.join(pairs.names)} hold no pair of lines with 1 to {max_length} words "
                "on each side. Give one sentence a line, or raise --max-length."
            )
        _count_skipped(empty, "an empty side")
        _count_skipped(gaps, f"a placeholder such as ... or {RANGE} in place of a translation")
        _count_skipped(long, f"more than {max_length} words a side (see --max-length)")
        source, target = (encode(text[row] for row in kept.tolist()) for text in pairs[:2])
        if trees:
            if isinstance(trees, str | os.PathLike):
                trees = read_trees(trees, pairs.source, encoding)
            source = with_trees(source, [trees[row] for row in kept.tolist()])
            checksums["trees"] = trees_checksum(trees)
        return ParallelText(source, target, links, checksums)


def lines_of(text: Text) -> list[str]:
    words = text.vocabulary.words
    return [
        " ".join([words[n] for n in text.words.row(row).tolist()]) for row in range(text.words.size)
    ]


def encode(lines: Iterable[str], vocabulary: Vocabulary | None = None) -> Text:
    """Turn tokenised lines into numbers, adding new words to the vocabulary."""
    vocabulary = Vocabulary() if vocabulary is None else vocabulary
    words, offsets, known = array.array("i"), [0], vocabulary.ids.get
    for line in lines:
        words.extend([known(word) or vocabulary.add(word) for word in tokens(line)])
        offsets.append(len(words))
    return Text(Ragged(np.array(words, np.int32), np.array(offsets, np.int64)), vocabulary)


def extended(text: Text, lines: Iterable[str]) -> Text:
    """The text's words followed by these lines, in a vocabulary of its own."""
    more = encode(lines, Vocabulary(text.vocabulary.ids))
    return Text(Ragged.join([text.words, more.words]), more.vocabulary)


def _array_checksum(*arrays: Array) -> str:
    return hashlib.sha256(b"".join(array.astype("<i4").tobytes() for array in arrays)).hexdigest()


def _read_links(path: Readable, pairs: Pairs, encoding: str | None) -> Ragged:
    lines = read_lines(path, encoding)
    lines = giza_links(lines, pairs.source, str(path)) if is_giza(lines) else lines
    size = len(pairs.source)
    if not "".join(
        [*lines[size:], *pairs.source[len(lines) :], *pairs.target[len(lines) :]]
    ).strip():
        lines = lines[:size] + [""] * (size - len(lines))  # Empty lines at an end.
    require_equal_lengths({**dict.fromkeys(pairs.names, size), str(path): len(lines)})
    return parse_links(lines, str(path))


def _count_skipped(skipped: Array, reason: str) -> None:
    if skipped.any():
        log.warning(
            f"skipped {skipped.sum():,} of {len(skipped):,} training pairs for {reason}, "
            f"first at line {skipped.argmax() + 1}."
        )


def _line_number(line: str) -> int:
    """The number that the line begins with, or -1."""
    match = re.match(r"\s*\(?(\d{1,9})[.:)]?\s", line)
    return int(match[1]) if match else -1


def _require_same_numbers(pairs: Pairs) -> None:
    """Two numbered texts that lack different lines are out of step."""
    if not all(map(_is_numbered, pairs[:2])):
        return
    for row, pair in enumerate(zip(*pairs[:2], strict=True), 1):
        source, target = map(_line_number, pair)
        if source != target and min(source, target) >= 0:
            raise ReorderkitError(
                f"line {row} is numbered {source} in {pairs.names[0]}, and {target} in "
                f"{pairs.names[1]}. Put a tab after each number, and the lines are paired by those."
            )


def _is_numbered(lines: Sequence[str]) -> bool:
    numbers = [_line_number(line) for line in lines[:100] if line.strip()]
    return len(numbers) >= 3 and all(0 <= a < b for a, b in itertools.pairwise(numbers))


def _require_counted_numbers(
    lines: Sequence[str], lengths: Array, links: Ragged, side: int, name: str
) -> None:
    """Links that do not count a line's number never reach its last word."""
    if _is_numbered(lines) and (links.values[:, side] < lengths[links.row_of_value] - 1).all():
        raise ReorderkitError(
            f"the lines of {name} begin with their number, and the links do not count it, so each "
            "would be off by a word. Remove the numbers."
        )
