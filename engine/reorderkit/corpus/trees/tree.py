"""One sentence's tree, in the form that `reorderkit_core.numeric.trees` describes."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit_core import Array, Ragged, Text
from reorderkit_core.numeric.arrays import UNKNOWN_WORD
from reorderkit_core.numeric.symbols import symbol

NO_PARENT = -1


class Tree(NamedTuple):
    tags: Array
    nodes: Array


@attrs.define
class Node:
    start: int
    end: int
    head: int
    label: str
    parent: int = NO_PARENT


class Parse(NamedTuple):
    """A tree as a file gives it. A failed parse has no words."""

    line: int
    words: list[str]
    tags: list[str]
    nodes: list[Node]
    """The words first. The last node covers them all."""
    multiword: Sequence[tuple[int, int, str]] = ()
    """The span and spelling of each token that stands for several words, as `al` for `a el`."""

    def by_tokens(self) -> "Parse":
        """With each multiword token as one word, which takes the place of its first."""
        words: list[str | None] = list(self.words)
        for start, end, spelling in self.multiword:
            if 0 <= start < end <= len(words) and words[start] is not None:
                words[start:end] = [spelling, *[None] * (end - start - 1)]
        kept = [n for n in range(len(self.nodes)) if n >= len(words) or words[n] is not None]
        token = (np.cumsum([word is not None for word in words]) - 1).tolist()
        row = {old: new for new, old in enumerate(kept)} | {NO_PARENT: NO_PARENT}
        nodes = [
            Node(token[n.start], token[n.end - 1] + 1, token[n.head], n.label, row[n.parent])
            for n in (self.nodes[old] for old in kept)
        ]
        tags = [tag for tag, word in zip(self.tags, words, strict=True) if word is not None]
        return Parse(self.line, [word for word in words if word is not None], tags, nodes)

    def cut(self, pieces: Sequence[Sequence[str]]) -> "Parse":
        """With each word as these tokens. One that has several becomes a node above them."""
        first = [0, *itertools.accumulate(map(len, pieces))]
        kept = [n for n in range(len(self.nodes)) if n >= len(pieces) or len(pieces[n]) > 1]
        row = {old: first[-1] + new for new, old in enumerate(kept)} | {NO_PARENT: NO_PARENT}
        leaves = [
            Node(p, p + 1, p, node.label, row[word if word in row else node.parent])
            for word, node in enumerate(self.nodes[: len(pieces)])
            for p in range(first[word], first[word + 1])
        ]
        above = [
            Node(first[n.start], first[n.end], first[n.head], n.label, row[n.parent])
            for n in (self.nodes[old] for old in kept)
        ]
        tags = [tag for tag, tokens in zip(self.tags, pieces, strict=True) for _ in tokens]
        return Parse(self.line, list(itertools.chain(*pieces)), tags, leaves + above)

    def tree(self) -> Tree:
        rows = [(n.start, n.end, n.head, n.parent, symbol(n.label)) for n in self.nodes]
        return Tree(
            np.array([symbol(tag) for tag in self.tags], np.int64), np.array(rows, np.int64)
        )


def flat_tree(length: int) -> Tree:
    """For a sentence without a parse: no tags, no labels, and a span's first word as its head."""
    rows = [(word, word + 1, word, length, UNKNOWN_WORD) for word in range(length)]
    rows.append((0, length, 0, NO_PARENT, UNKNOWN_WORD))
    return Tree(np.full(length, UNKNOWN_WORD), np.array(rows, np.int64))


def with_trees(text: Text, trees: Sequence[Tree]) -> Text:
    sizes = np.array([len(tree.nodes) for tree in trees])
    nodes = Ragged.cut(np.concatenate([tree.nodes for tree in trees]), sizes)
    return attrs.evolve(text, tags=np.concatenate([tree.tags for tree in trees]), trees=nodes)
