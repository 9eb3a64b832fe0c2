"""What the network reads of a word. All of it is known for a word that was never seen, too."""

import unicodedata
import zlib

import numpy as np

from reorderkit_core import Array, Keys, Layer, Text, find_keys, tree_of

SPELLED = 6
LEAST_COUNT = 3
"""Rarer inputs are left out, so that the network learns what to do without them."""
_SPREAD = np.int64(0x2545F4914F6CDD1D)


def _shape(word: str) -> str:
    """The scripts and kinds of its characters, such as digits, with its length."""
    kinds = (unicodedata.name(c, "?").split()[0] + unicodedata.category(c) for c in word)
    return f"{' '.join(dict.fromkeys(kinds))} {min(len(word), 6)}"


_LAYERS = (
    Layer("spelling", str),
    Layer("first", lambda word: word[:1]),
    Layer("last", lambda word: word[-1:]),
    Layer("prefix", lambda word: word[:3] * (len(word) > 3)),
    Layer("suffix", lambda word: word[-2:] * (len(word) > 2)),
    Layer("ending", lambda word: word[-3:] * (len(word) > 3)),
    Layer("shape", _shape),
)


def input_keys(text: Text, syntax: bool) -> Keys:
    """[word, input]. The first `SPELLED` inputs are of its spelling."""
    positions = np.arange(len(text.words.values))
    columns = [text.read(layer, positions) for layer in _LAYERS]
    columns.append(text.read("class", positions) << 8)
    if syntax:
        columns += [*np.concatenate([_syntax(text, row) for row in range(text.words.size)]).T]
    keys: Keys = (np.column_stack(columns) + np.arange(len(columns))) * _SPREAD
    return keys


def common_keys(keys: Keys) -> Keys:
    distinct, counts = np.unique(keys, return_counts=True)
    common: Keys = distinct[counts >= LEAST_COUNT]
    return common


def numbered(known: Keys, keys: Keys) -> Array:
    """Rows of the embedding. Row 0 stands for what is not known."""
    return find_keys(known, keys.ravel()).reshape(keys.shape) + 1


def _syntax(text: Text, row: int) -> Array:
    """Each word's tag, its role and its head's place, and the subtrees that start and end at it."""
    root = tree_of(text, row)
    names = [[""] * 5 for _ in range(root.end)]
    for node in root.walk():
        if node.children:
            names[node.start][3] = names[node.start][3] or node.label  # The largest comes first.
            names[node.end - 1][4] = names[node.end - 1][4] or node.label
        else:
            names[node.start][0] += node.tag
        for child in (child for child in node.children if child.head != node.head):
            names[child.head][1] += child.label
            names[child.head][2] += f"{node.tag} {np.clip(node.head - child.head, -3, 3)}"
    return np.array(
        [[zlib.crc32(name.encode()) << 8 for name in of_word] for of_word in names], np.int64
    )
