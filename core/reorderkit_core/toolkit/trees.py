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
    """The arcs of parse trees. An arc leads from a head to one of its dependents.

    Each array has one entry for each word that has a head. The entries are sorted by sentence, and
    then by the position of the dependent.
    """

    sentence: Indices
    """The row of each arc's sentence in the text."""
    head: Positions
    """The position of each arc's head in its sentence."""
    dependent: Positions
    """The position of each arc's dependent in its sentence."""
    label: Keys
    """The key of each arc's dependency relation. In a tree of nested phrases, it is the key of a
    category such as NP, which belongs to the largest phrase whose main word is the dependent."""

    def __len__(self) -> int:
        return len(self.sentence)

    def labels(self) -> list[str]:
        """Return each arc's label as a string, such as "nsubj"."""
        return list(map(_spelled, self.label.tolist()))

    def has_label(self, name: str) -> Array:
        """Return a boolean for each arc, which is true if its label is `name`."""
        return np.equal(self.label, symbol(name))

    def blocks(self) -> tuple[Blocks, Blocks]:
        """Return the heads and the dependents as two lists of one-word blocks.

        `Examples` and `Fitted.log_probabilities` take them in this form.
        """
        return (
            Blocks.of_source(self.head, self.head + 1, self.sentence),
            Blocks.of_source(self.dependent, self.dependent + 1, self.sentence),
        )


def arcs_of(text: Text) -> Arcs:
    """Return the arcs of a source text, such as `batch.source` or `sentence.source`.

    A sentence without a parse tree has no arcs.
    """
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
    """A node of a parse tree.

    A leaf is a word. In a constituency tree, which consists of nested phrases, an inner node is a
    phrase such as a noun phrase. In a dependency tree, it is a word with all its descendants.
    """

    label: str
    """The constituent's category, or the dependency relation. A word with dependents has two nodes:
    the whole subtree is labelled, say, "obj", and the word alone is labelled "obj/head"."""
    start: int
    """The position of the subtree's first word."""
    end: int
    """The position after the subtree's last word."""
    head: int
    """The position of the subtree's head word."""
    tag: str
    """The head word's tag. Tags and labels are empty in a sentence without a parse tree."""
    children: list["Subtree"] = attrs.field(factory=list, repr=False)
    """The subtrees directly below this node, from left to right. A single word has no children."""

    def walk(self) -> Iterator["Subtree"]:
        """Yield this node and all nodes below it, each before its children."""
        waiting = [self]
        while waiting:
            yield (subtree := waiting.pop())
            waiting += reversed(subtree.children)


def tree_of(text: Text, row: int = 0) -> Subtree:
    """Return the root of the parse tree of the sentence in the given row of a source text."""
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
