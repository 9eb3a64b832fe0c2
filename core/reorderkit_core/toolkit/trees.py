"""Source trees as arrays of arcs, and as Python objects."""

from collections.abc import Iterator

import attrs
import numpy as np

from reorderkit_core.contract.data import Blocks, Text
from reorderkit_core.numeric.arrays import UNKNOWN_WORD, Array, Indices, Keys, Positions
from reorderkit_core.numeric.symbols import spell_symbol, symbol
from reorderkit_core.numeric.trees import HEAD, LABEL, PARENT, ROOTS

_NO_TREES = "there are no trees: list them in the description's needs"


@attrs.frozen(eq=False)
class Arcs:
    """The arc into each word that has a head, as parallel arrays, by sentence and dependent."""

    sentence: Indices
    head: Positions
    dependent: Positions
    label: Keys
    """The relation, or in a constituency tree the largest constituent that the dependent heads."""

    def __len__(self) -> int:
        return len(self.sentence)

    def labels(self) -> list[str]:
        """Spelled out."""
        return list(map(_spelled, self.label.tolist()))

    def has_label(self, name: str) -> Array:
        return np.equal(self.label, symbol(name))

    def blocks(self) -> tuple[Blocks, Blocks]:
        """The heads and the dependents, for `Examples` and `Fitted.log_probabilities`."""
        return (
            Blocks.of_source(self.head, self.head + 1, self.sentence),
            Blocks.of_source(self.dependent, self.dependent + 1, self.sentence),
        )


def arcs_of(text: Text) -> Arcs:
    """Those of `batch.source` or of `sentence.source`. A sentence without a parse has none."""
    if text.trees is None:
        raise ValueError(_NO_TREES)
    nodes, sentence = text.trees.values, text.trees.row_of_value
    parents = nodes[text.trees.offsets[sentence] + nodes[:, PARENT]]
    is_attached = (nodes[:, PARENT] >= 0) & (parents[:, HEAD] != nodes[:, HEAD])
    has_head = is_attached & ~np.isin(parents[:, LABEL], [UNKNOWN_WORD, symbol(ROOTS)])
    rows = np.flatnonzero(has_head)
    rows = rows[np.lexsort((nodes[rows, HEAD], sentence[rows]))]
    return Arcs(sentence[rows], parents[rows, HEAD], nodes[rows, HEAD], nodes[rows, LABEL])


@attrs.frozen(eq=False)
class Subtree:
    """A word, a constituent, or in a dependency tree a word with all its descendants."""

    label: str
    """A category or a relation. A word that heads others is, by itself, RELATION/head."""
    start: int
    end: int
    head: int
    """The position of its head word."""
    tag: str
    """That word's tag. Tags and labels are empty in a sentence without a parse."""
    children: list["Subtree"] = attrs.field(factory=list, repr=False)
    """From left to right. A word has none."""

    def walk(self) -> Iterator["Subtree"]:
        """It and all below it, each before its children."""
        waiting = [self]
        while waiting:
            yield (subtree := waiting.pop())
            waiting += reversed(subtree.children)


def tree_of(text: Text, row: int = 0) -> Subtree:
    """The root over a source sentence: `tree_of(sentence.source)`."""
    if text.trees is None or text.tags is None:
        raise ValueError(_NO_TREES)
    rows, tags = text.trees.row(row).tolist(), text.tags[text.words.offsets[row] :]
    nodes = [
        Subtree(_spelled(label), start, end, head, _spelled(int(tags[head])))
        for start, end, head, _, label in rows
    ]
    parents = [parent for _, _, _, parent, _ in rows]
    for node, parent in sorted(zip(nodes, parents, strict=True), key=lambda pair: pair[0].start):
        if parent >= 0:
            nodes[parent].children.append(node)
    return nodes[parents.index(min(parents))]


def _spelled(number: int) -> str:
    return "" if number == UNKNOWN_WORD else spell_symbol(number)
