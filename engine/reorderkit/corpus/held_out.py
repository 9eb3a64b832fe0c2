"""Sentences to tune or test on."""

import itertools
from collections.abc import Container, Sequence

import attrs
import numpy as np

from reorderkit.corpus.lines import checksum, squeezed, tokens
from reorderkit.corpus.pairs import Pairs, read_parallel
from reorderkit.corpus.tokenizing.spans import visible
from reorderkit.corpus.tokenizing.subwords import Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing, is_tokenized
from reorderkit.corpus.trees.reading import read_trees, trees_checksum
from reorderkit.corpus.trees.tree import Tree, flat_tree
from reorderkit.corpus.verses import NO_REFERENCE, chosen_references, reference_choices
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import Readable
from reorderkit_core import Array, ReorderkitError


@attrs.frozen
class HeldOut:
    """Source lines, with one or more whole reference texts."""

    name: str = attrs.field(eq=False)
    source: list[str]
    references: list[list[str]]
    trees: list[Tree] | None = None
    raw: "HeldOut | None" = None
    """If this text was tokenised here, the same sentences as the user gave them."""
    untranslated: int = 0
    """How many of its lines were emptied because they have no reference."""

    @property
    def texts(self) -> list[list[str]]:
        return [self.source, *self.references]

    @staticmethod
    def read(source: Readable, references: Sequence[Readable], encoding: str | None) -> "HeldOut":
        if not references:
            raise ReorderkitError(f"{source} needs at least one file of reference translations.")
        lines, *texts = read_parallel([source, *references], encoding, has_source=True)
        if not any(map(tokens, lines)):
            raise ReorderkitError(f"{source} is empty. Give one sentence a line.")
        return HeldOut(str(source), lines, texts)

    @staticmethod
    def joined(parts: Sequence["HeldOut"]) -> "HeldOut":
        """End to end, each with its first reference."""
        source = [line for part in parts for line in part.source]
        target = [line for part in parts for line in part.references[0]]
        trees = [tree for part in parts for tree in part.trees or ()]
        raw = [part.raw for part in parts if part.raw]
        return HeldOut(
            parts[0].name,
            source,
            [target],
            trees if len(trees) == len(source) else None,
            HeldOut.joined(raw) if raw else None,
            sum(part.untranslated for part in parts),
        )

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
        return attrs.evolve(self, source=source, references=texts).with_raw(self, how)

    def with_raw(self, raw: "HeldOut", how: Preprocessing) -> "HeldOut":
        """References that had been through another tokeniser are scored without its spaces."""
        references = [
            list(map(how.target.detokenized, ours)) if is_tokenized(theirs) else theirs
            for ours, theirs in zip(self.references, raw.references, strict=True)
        ]
        return attrs.evolve(self, raw=HeldOut(raw.name, raw.source, references))

    def without_untranslated(self) -> "HeldOut":
        """A sentence without a reference becomes an empty line, so it counts in no score.

        The lines stay in step with the user's files.
        """
        given = self.raw or self
        chosen = reference_choices(given.source, given.references)
        count = sum(bool(tokens(self.source[n])) for n in np.flatnonzero(chosen[0] == NO_REFERENCE))
        if count == sum(bool(tokens(line)) for line in self.source):
            raise ReorderkitError(f"no sentence of {self.name} has a reference translation.")
        if count:
            log.warning(f"{self.name}: left out {count:,} sentences that have no reference.")
        return attrs.evolve(self._with_choices(chosen), untranslated=count)

    def _with_choices(self, chosen: Array) -> "HeldOut":
        is_lacking = chosen[0] == NO_REFERENCE
        source = ["" if is_lacking[row] else line for row, line in enumerate(self.source)]
        trees = self.trees and [
            flat_tree(0) if is_lacking[row] else tree for row, tree in enumerate(self.trees)
        ]
        raw = self.raw and self.raw._with_choices(chosen)
        return HeldOut(self.name, source, chosen_references(self.references, chosen), trees, raw)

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
        trees, raw = self.trees and [self.trees[n] for n in rows], self.raw and self.raw.take(rows)
        return HeldOut(self.name, source, references, trees, raw, self.untranslated)

    @property
    def checksums(self) -> dict[str, str]:
        text = {"text": checksum(itertools.chain(self.source, *self.references))}
        return text if self.trees is None else text | {"trees": trees_checksum(self.trees)}
