"""Hooks are given their sentences as arrays.

Words are stored as integers. Positions count from 0, and a span includes its start but not its end.
"""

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
"""The name of one of the two searches."""


class Vocabulary:
    """The words of one language, each with a number.

    The numbers 0, 1 and 2 stand for an unknown word, the start of a sentence and the end of a
    sentence. No word of a text gets these numbers, so a literal `<s>` is an ordinary word.
    """

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words = [*MARKERS, *words]
        self.ids = dict(zip(self.words[len(MARKERS) :], itertools.count(len(MARKERS))))

    def __len__(self) -> int:
        return len(self.words)

    def add(self, word: str) -> int:
        """Return the word's number, after adding the word if it is new."""
        number = self.ids.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number


@attrs.frozen(eq=False)
class Text:
    """Sentences of one language."""

    words: Ragged
    """The word numbers, with one row for each sentence."""
    vocabulary: Vocabulary
    unknown: Sequence[str] = ()
    """The words of an input text that are not in the vocabulary. Their numbers start at
    `len(vocabulary)`."""
    classes: Indices | None = None
    """The word class of each word in the vocabulary. It is given if a plugin needs "classes"."""
    tags: Keys | None = None
    """The key of the tag of each word in `words.values`. It is given if a plugin needs "trees"."""
    trees: Ragged | None = None
    """The nodes of the parse trees, with one row for each sentence. It is given if a plugin needs
    "trees". Read it with `tree_of` or `arcs_of`."""

    def spell(self, words: Words) -> list[str]:
        """Turn word numbers into strings: `text.spell(text.words.row(0))` is the first sentence."""
        known, size = self.vocabulary.words, len(self.vocabulary)
        return [known[w] if w < size else self.unknown[w - size] for w in words.tolist()]

    def read(self, layer: str | Layer, positions: Positions) -> Keys:
        """Return a layer's values for the words at the given positions in `words.values`.

        If the text has no tags, the layer "tag" gives word classes.
        """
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
        """Return a one-word block for each word in `words.values`. Use it on a source text."""
        sentence = self.words.row_of_value
        position = np.arange(len(sentence)) - self.words.offsets[sentence]
        return Blocks.of_source(position, position + 1, sentence)

    def take(self, rows: Indices) -> "Text":
        """Return a text that has only the sentences in the given rows."""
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
    """A list of blocks. A block is a span of source words together with a span of target words.

    The five arrays have one entry for each block. `len(blocks)` and `blocks[selection]` work as for
    a numpy array.
    """

    sentence: Indices = attrs.field(converter=_positions)
    """The row of each block's sentence in the batch. The block's positions count from the start of
    that sentence."""
    source_start: Positions = attrs.field(converter=_positions)
    source_end: Positions = attrs.field(converter=_positions)
    target_start: Positions = attrs.field(converter=_positions)
    target_end: Positions = attrs.field(converter=_positions)

    @staticmethod
    def of_source(
        start: Positions | int, end: Positions | int, sentence: Indices | int = 0
    ) -> "Blocks":
        """Make blocks that have a source span and an empty target span.

        The arguments are broadcast against each other as in numpy, and then flattened row by row.
        """
        starts, ends, rows = (axis.ravel() for axis in np.broadcast_arrays(start, end, sentence))
        nowhere = np.zeros(len(rows), np.int32)
        return Blocks(rows, starts, ends, nowhere, nowhere)

    def __len__(self) -> int:
        return len(self.sentence)

    def __getitem__(self, selection: Indices | slice) -> "Blocks":
        return Blocks(*(column[selection] for column in attrs.astuple(self, recurse=False)))

    @staticmethod
    def joined(parts: Sequence["Blocks"]) -> "Blocks":
        """Concatenate several lists of blocks."""
        return Blocks(*np.concatenate([part.matrix() for part in parts]).T)

    def lie_within(self, outer: "Blocks") -> bool:
        """Return whether every block lies within the block at the same index in `outer`.

        Every block must also have at least one source word and one target word.
        """
        source = outer.source_start, self.source_start, self.source_end - 1, outer.source_end - 1
        target = outer.target_start, self.target_start, self.target_end - 1, outer.target_end - 1
        in_order = (np.diff([source, target], axis=1) >= 0).all()
        return bool(in_order and (self.sentence == outer.sentence).all())

    def matrix(self) -> Positions:
        """Return the blocks as one array, which is easy to pass to compiled code.

        It has a row for each block, and the five fields as columns in the order above.
        """
        return np.column_stack(attrs.astuple(self, recurse=False))


@attrs.frozen(eq=False, slots=False)
class Bitext:
    """A source text and a target text. The positions in `Blocks` refer to such a pair of texts."""

    source: Text
    target: Text

    def starts(self, blocks: Blocks) -> tuple[Positions, Positions]:
        """Return where each block starts in `source.words.values` and in `target.words.values`."""
        source, target = (
            text.words.offsets[blocks.sentence] for text in (self.source, self.target)
        )
        return source + blocks.source_start, target + blocks.target_start


@attrs.frozen(eq=False, slots=False)
class Batch(Bitext, abc.ABC):
    """Sentence pairs for training, with their links. Its methods return blocks in sentence
    order."""

    links: Ragged
    """A row for each sentence pair, with its links as sorted (source position, target position)
    pairs."""
    search: Search
    """The search of the system that is being trained."""

    def link_blocks(self) -> Blocks:
        """Return each link as a block of one source word and one target word.

        The blocks are sorted by sentence, then by source position, then by target position.
        """
        source, target = self.links.values.T
        return Blocks(self.links.row_of_value, source, source + 1, target, target + 1)

    @abc.abstractmethod
    def phrase_pairs(self) -> Blocks:
        """Return every occurrence of a phrase pair that goes into the phrase table."""

    @abc.abstractmethod
    def blocks(self) -> Blocks:
        """Return all blocks that are consistent with the links, whatever their length.

        Such a block contains a link, and no link joins a word inside it to a word outside it.
        """


class Merges(NamedTuple):
    """The merges that the chart search may make, with one entry in each array for each merge.

    A merge joins the source span from `start` to `split` with the span from `split` to `end`.
    """

    start: Positions
    split: Positions
    end: Positions

    def blocks(self) -> tuple[Blocks, Blocks]:
        """Return the merges' left spans and right spans, in the order of a `MergeTable`'s rows."""
        return Blocks.of_source(self.start, self.split), Blocks.of_source(self.split, self.end)


@attrs.frozen(eq=False, slots=False)
class Sentence(Bitext, abc.ABC):
    """One input sentence with its translation options.

    `source` has one row, which is the sentence. `target` also has one row, which holds the target
    words of all translation options, one option after another.
    """

    options: Blocks
    """The translation options, as blocks that point into `source` and `target`. A rule with gaps is
    listed only once, even if the search can use it on several spans. Its source span is the
    shortest of those spans, with the words in its gaps. Its target span holds only the rule's own
    words."""
    search: Search
    """The search that will translate the sentence."""
    prepared: Any = attrs.field(default=None, kw_only=True)
    """The result that the plugin's own `prepare` hook returned for this sentence."""
    distortion_limit: int = attrs.field(default=-1, kw_only=True)
    """The longest jump that the stack search may make, or -1 if there is no limit."""

    @property
    def length(self) -> int:
        """The number of words in the sentence."""
        return len(self.source.words.values)

    @property
    def words(self) -> list[str]:
        """The words of the sentence as they were written.

        They can differ from `source`, where an unknown word may be replaced by a known form of it.
        """
        return self.source.spell(self.source.words.values)

    def jump_blocks(self) -> tuple[Blocks, Blocks]:
        """Return the word at which each possible jump starts, and the word at which it lands.

        Both lists have a block for each cell of a `JumpTable`, row by row. The jump to the first
        phrase starts at an empty block. To make a `JumpTable` from scores of these blocks, reshape
        the scores to `(length + 1, length, -1)`.
        """
        end, start = np.indices((self.length + 1, self.length))
        return Blocks.of_source(np.maximum(end - 1, 0), end), Blocks.of_source(start, start + 1)

    @abc.abstractmethod
    def inner_links(self) -> Ragged:
        """Return a row for each translation option, with the sorted links between its words.

        They are the links that the phrase pair had most often in training. Their positions count
        from the option's first source word and its first target word.
        """

    @abc.abstractmethod
    def merges(self) -> Merges:
        """Return the merges that the chart search will try in this sentence."""
