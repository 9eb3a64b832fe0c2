"""Sentences to tune or test on."""

import itertools
from collections.abc import Container, Sequence

import attrs

from reorderkit.corpus.lines import checksum, squeezed, tokens
from reorderkit.corpus.pairs import Pairs, read_parallel
from reorderkit.corpus.sources import Readable
from reorderkit.corpus.tokenizing.spans import visible
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.corpus.trees.reading import read_trees, trees_checksum
from reorderkit.corpus.trees.tree import Tree
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError


@attrs.frozen
class HeldOut:
    """Source lines, with one or more whole reference texts."""

    name: str
    source: list[str]
    references: list[list[str]]
    trees: list[Tree] | None = None

    @staticmethod
    def read(source: Readable, references: Sequence[Readable], encoding: str | None) -> "HeldOut":
        if not references:
            raise ReorderkitError(f"{source} needs at least one file of reference translations.")
        lines, *texts = read_parallel([source, *references], encoding, has_source=True)
        if not any(map(tokens, lines)):
            raise ReorderkitError(f"{source} is empty. Give one sentence a line.")
        return HeldOut(str(source), lines, texts)

    @staticmethod
    def of(pairs: Pairs) -> "HeldOut":
        """Without the rows that lack a side."""
        complete = pairs.take(n for n, pair in enumerate(zip(*pairs[:2], strict=True)) if all(pair))
        if not complete.source:
            raise ReorderkitError(f"{pairs.names[0]} is empty. Give one pair a row.")
        if lacking := sum(map(any, zip(*pairs[:2], strict=True))) - len(complete.source):
            log.warning(f"{pairs.names[0]}: skipped {lacking:,} pairs for an empty side.")
        return HeldOut(pairs.names[0], complete.source, [complete.target])

    def tokenized(
        self, how: Preprocessing | None, source_words: Container[str], target_words: Container[str]
    ) -> "HeldOut":
        if how is None:
            return self
        source = [
            how.source.tokenized(squeezed(visible(line)), source_words) for line in self.source
        ]
        source = [how.for_search(line, source_words) for line in source]
        texts = [
            [how.target.tokenized(squeezed(line), target_words) for line in reference]
            for reference in self.references
        ]
        return attrs.evolve(self, source=source, references=texts)

    def in_pieces(self, subwords: Subwords | None) -> "HeldOut":
        if subwords is None:
            return self
        source: list[str] = list(map(subwords.source.split, self.source))
        split = subwords.target.split
        return HeldOut(
            self.name, source, [[str(split(x)) for x in text] for text in self.references]
        )

    def with_trees(self, path: Readable | None, encoding: str | None = None) -> "HeldOut":
        return attrs.evolve(self, trees=read_trees(path, self.source, encoding) if path else None)

    def sample(self, size: int, words: int) -> list[int]:
        """Evenly spread lines that have words: at most so many, with about so many words."""
        lengths = [len(tokens(line)) for line in self.source]
        rows = [row for row, length in enumerate(lengths) if length]
        size = min(size, len(rows), -(-words * len(rows) // max(1, sum(lengths))))
        return [rows[number * len(rows) // size] for number in range(size)]

    def take(self, rows: list[int]) -> "HeldOut":
        source, *references = (
            [lines[row] for row in rows] for lines in (self.source, *self.references)
        )
        return HeldOut(self.name, source, references, self.trees and [self.trees[n] for n in rows])

    @property
    def checksums(self) -> dict[str, str]:
        text = {"text": checksum(itertools.chain(self.source, *self.references))}
        return text if self.trees is None else text | {"trees": trees_checksum(self.trees)}
