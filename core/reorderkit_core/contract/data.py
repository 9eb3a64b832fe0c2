"""The data that plugins are handed. Words are integers; spans are half-open and count from 0."""

import abc
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from reorderkit_core.contract.layers import Layer
from reorderkit_core.numeric.arrays import (
    MARKERS,
    UNKNOWN_WORD,
    Array,
    Indices,
    Keys,
    Positions,
    Ragged,
    Words,
)
from reorderkit_core.numeric.symbols import symbol

Search = Literal["stack", "chart"]


class Vocabulary:
    """Words and their numbers.

    The first three numbers stand for an unknown word and for the two ends of a sentence. No
    spelling leads to them, so a literal `<s>` in a text is an ordinary word.
    """

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words = [*MARKERS, *words]
        self.ids = dict(zip(self.words[len(MARKERS) :], itertools.count(len(MARKERS))))

    def __len__(self) -> int:
        return len(self.words)

    def add(self, word: str) -> int:
        number = self.ids.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number


@attrs.frozen(eq=False)
class Text:
    """Sentences of one language, one to a row of `words`."""

    words: Ragged
    vocabulary: Vocabulary
    unknown: Sequence[str] = ()
    """Words of an input that the vocabulary lacks, numbered from its end on."""
    classes: Indices | None = None
    """The class of each word of the vocabulary, if a plugin needs "classes"."""
    tags: Keys | None = None
    trees: Ragged | None = None
    """A symbol for each of `words.values`, and each sentence's nodes, if a plugin needs "trees"."""

    def spell(self, words: Words) -> list[str]:
        """From numbers to words: `text.spell(text.words.row(0))` is the first sentence."""
        known, size = self.vocabulary.words, len(self.vocabulary)
        return [known[w] if w < size else self.unknown[w - size] for w in words.tolist()]

    def read(self, layer: str | Layer, positions: Positions) -> Keys:
        """A layer's values at positions in `words.values`. Without tags, "tag" gives classes."""
        words = self.words.values[positions].astype(np.int64)
        if layer == "word":
            return words
        if isinstance(layer, Layer):
            distinct, rows = np.unique(words, return_inverse=True)
            values = [symbol(layer.compute(word)) for word in self.spell(distinct)]
            return np.array(values, np.int64)[rows]
        if layer == "tag" and self.tags is not None:
            tags: Array = self.tags[positions]
            return tags
        if self.classes is None:
            raise ValueError(f"the layer '{layer}' is missing: list it in the description's needs")
        return self.classes[np.where(words < len(self.classes), words, UNKNOWN_WORD)]

    def word_blocks(self) -> "Blocks":
        """Of a source text: a block for each of `words.values`."""
        sentence = self.words.row_of_value
        position = np.arange(len(sentence)) - self.words.offsets[sentence]
        return Blocks.of_source(position, position + 1, sentence)

    def take(self, rows: Indices) -> "Text":
        tags = None if self.tags is None else Ragged(self.tags, self.words.offsets).take(rows)
        return attrs.evolve(
            self,
            words=self.words.take(rows),
            tags=None if tags is None else tags.values,
            trees=None if self.trees is None else self.trees.take(rows),
        )


def _positions(values: Any) -> Positions:
    return np.ascontiguousarray(values, np.int32)


@attrs.frozen(eq=False)
class Blocks:
    """Pairs of a source span and a target span, as five parallel arrays.

    `sentence` is the row in the batch, and positions count within that sentence. `len(blocks)` and
    `blocks[selection]` work as for an array.
    """

    sentence: Indices = attrs.field(converter=_positions)
    source_start: Positions = attrs.field(converter=_positions)
    source_end: Positions = attrs.field(converter=_positions)
    target_start: Positions = attrs.field(converter=_positions)
    target_end: Positions = attrs.field(converter=_positions)

    @staticmethod
    def of_source(
        start: Positions | int, end: Positions | int, sentence: Indices | int = 0
    ) -> "Blocks":
        """Source spans without a target side. The arguments are broadcast, and read in order."""
        starts, ends, rows = (axis.ravel() for axis in np.broadcast_arrays(start, end, sentence))
        nowhere = np.zeros(len(rows), np.int32)
        return Blocks(rows, starts, ends, nowhere, nowhere)

    def __len__(self) -> int:
        return len(self.sentence)

    def __getitem__(self, selection: Indices | slice) -> "Blocks":
        return Blocks(*(column[selection] for column in attrs.astuple(self, recurse=False)))

    @staticmethod
    def joined(parts: Sequence["Blocks"]) -> "Blocks":
        return Blocks(*np.concatenate([part.matrix() for part in parts]).T)

    def lie_within(self, outer: "Blocks") -> bool:
        """Whether each block has words on both sides, and lies within its counterpart."""
        source = outer.source_start, self.source_start, self.source_end - 1, outer.source_end - 1
        target = outer.target_start, self.target_start, self.target_end - 1, outer.target_end - 1
        in_order = (np.diff([source, target], axis=1) >= 0).all()
        return bool(in_order and (self.sentence == outer.sentence).all())

    def matrix(self) -> Positions:
        """One row to a block, with the columns in the order above: handy in a kernel."""
        return np.column_stack(attrs.astuple(self, recurse=False))


@attrs.frozen(eq=False, slots=False)
class Bitext:
    """What the positions of blocks refer to."""

    source: Text
    target: Text

    def starts(self, blocks: Blocks) -> tuple[Positions, Positions]:
        """Each block's first source and target position, counted through all the sentences."""
        source, target = (
            text.words.offsets[blocks.sentence] for text in (self.source, self.target)
        )
        return source + blocks.source_start, target + blocks.target_start


@attrs.frozen(eq=False, slots=False)
class Batch(Bitext, abc.ABC):
    """Word-aligned training sentences. Blocks come sorted by sentence."""

    links: Ragged
    """For each sentence pair, its sorted (source position, target position) links."""
    search: Search

    def link_blocks(self) -> Blocks:
        """Each link as a block of one word a side, sorted by sentence, source and target."""
        source, target = self.links.values.T
        return Blocks(self.links.row_of_value, source, source + 1, target, target + 1)

    @abc.abstractmethod
    def phrase_pairs(self) -> Blocks:
        """Every occurrence of a pair that goes into the phrase table."""

    @abc.abstractmethod
    def blocks(self) -> Blocks:
        """The blocks of any length that hold a link, and that no link leaves."""


class Merges(NamedTuple):
    """Places where the chart may join the source spans [start, split) and [split, end)."""

    start: Positions
    split: Positions
    end: Positions

    def blocks(self) -> tuple[Blocks, Blocks]:
        """The left and the right span of each, for the rows of a `MergeTable`."""
        return Blocks.of_source(self.start, self.split), Blocks.of_source(self.split, self.end)


@attrs.frozen(eq=False, slots=False)
class Sentence(Bitext, abc.ABC):
    """One input sentence with its translation options.

    `source` has one row, the sentence. `target` has one row too: the target sides of all
    options, end to end. So the options are blocks, like the phrase pairs of a batch.
    A rule with gaps is listed once, with its own target words and its shortest match as its span.
    """

    options: Blocks
    search: Search
    prepared: Any = attrs.field(default=None, kw_only=True)
    """What the plugin's own `prepare` gave for this sentence."""
    distortion_limit: int = attrs.field(default=-1, kw_only=True)
    """The stack search's longest jump, or -1 for any."""

    @property
    def length(self) -> int:
        return len(self.source.words.values)

    @property
    def words(self) -> list[str]:
        """The words as written. In `source`, a known form may stand for an unseen word."""
        return self.source.spell(self.source.words.values)

    def jump_blocks(self) -> tuple[Blocks, Blocks]:
        """For each cell of a `JumpTable`, row by row: the word left and the word reached.

        The first phrase leaves an empty block. Reshape their scores to (n + 1, n, -1).
        """
        end, start = np.indices((self.length + 1, self.length))
        return Blocks.of_source(np.maximum(end - 1, 0), end), Blocks.of_source(start, start + 1)

    @abc.abstractmethod
    def inner_links(self) -> Ragged:
        """For each option, its most frequent sorted links, counted from its own corner."""

    @abc.abstractmethod
    def merges(self) -> Merges:
        """Those that the chart search will try."""
