"""The sentence that plugins are handed."""

import functools

import attrs
import numpy as np

from reorderkit.corpus.trees.tree import flat_tree, with_trees
from reorderkit.model.table import NO_PAIR
from reorderkit_core import Array, Blocks, Merges, Ragged, Search, Sentence, Text, Vocabulary
from reorderkit_core.numeric.arrays import UNKNOWN_WORD


@attrs.frozen(eq=False, slots=False)
class InputSentence(Sentence):
    pairs: Array
    """Each option's row in `table_links`."""
    table_links: Ragged
    span_limit: int = 1
    """The chart merges freely up to this many words. Longer spans grow from the left edge."""
    reach: int = 1
    """The longest span of a phrase or a rule."""
    written: list[str] | None = attrs.field(default=None, kw_only=True)
    """The words of the input. In `source`, related forms stand for the unseen ones."""

    @property
    def words(self) -> list[str]:
        return list(self.written or super().words)

    @staticmethod
    def probe(search: Search) -> "InputSentence":
        """A sentence of one unknown word, from whose scorers a system's features are read."""
        word = Text(Ragged.of([[UNKNOWN_WORD]]), Vocabulary(), classes=np.zeros(1, np.int64))
        options = Blocks([0], [0], [1], [0], [1])
        no_links = Ragged.cut(np.zeros((0, 2)), np.zeros(0))
        source = with_trees(word, [flat_tree(1)])
        return InputSentence(source, word, options, search, np.array([NO_PAIR]), no_links)

    def inner_links(self) -> Ragged:
        """The links within each option. An unknown word is linked to its copy."""
        known = self.pairs != NO_PAIR
        found = self.table_links.take(self.pairs[known])
        lengths = np.ones(len(known), np.int64)
        lengths[known] = found.lengths
        links = np.zeros((lengths.sum(), 2), np.int32)
        links[np.repeat(known, lengths)] = found.values
        return Ragged.cut(links, lengths)

    def merges(self) -> Merges:
        return _list_merges(self.length, min(self.span_limit, self.length), self.reach)


@functools.lru_cache(maxsize=256)
def _list_merges(length: int, limit: int, reach: int) -> Merges:
    """All merges, by size, then start, then split: the order in which the chart is filled."""
    parts = [np.empty((3, 0), np.int64)]
    for size in range(2, length + 1):
        starts = np.arange(length - size + 1 if size <= limit else 1)
        left_sizes = np.arange(max(1, size - max(limit, reach)), size)
        start, left = np.repeat(starts, len(left_sizes)), np.tile(left_sizes, len(starts))
        parts.append(np.array([start, start + left, start + size]))
    return Merges(*np.concatenate(parts, axis=1).astype(np.int32))
