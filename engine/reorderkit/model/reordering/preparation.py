"""The results of plugins' `prepare`, kept for the sentences that were met last."""

import collections
import sys
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.trees.tree import Tree, with_trees
from reorderkit_core import Ragged, Text

BUDGET = 256 << 20
"""The most bytes of prepared results that are cached."""


class Preparations:
    def __init__(self, prepare: Callable[[Text], list[dict[str, Any]]]) -> None:
        """`prepare` gives each sentence's results by plugin."""
        self._prepare, self._lock, self._size = prepare, threading.Lock(), 0
        self._kept = collections.OrderedDict[Hashable, tuple[dict[str, Any], int]]()

    def of(self, sentences: Sequence[Text]) -> list[dict[str, Any]]:
        """Each sentence's prepared results. Those that are not cached are prepared together."""
        keys = list(map(_key, sentences))
        with self._lock:
            found = {key: self._kept[key][0] for key in keys if key in self._kept}
        new = {
            key: sentence for key, sentence in zip(keys, sentences, strict=True) if key not in found
        }
        if new:
            found.update(zip(new, self._prepare(joined_texts(list(new.values()))), strict=True))
        with self._lock:
            for key, results in found.items():
                if key not in self._kept:
                    self._kept[key] = results, (size := _size([key, *results.values()]))
                    self._size += size
                self._kept.move_to_end(key)
            while self._size > BUDGET and len(self._kept) > len(found):
                self._size -= self._kept.popitem(last=False)[1][1]
        return [found[key] for key in keys]


def _key(sentence: Text) -> Hashable:
    trees = () if sentence.trees is None else (sentence.trees.values, sentence.tags)
    return *sentence.unknown, *(
        np.asarray(array).tobytes() for array in (sentence.words.values, *trees)
    )


def joined_texts(sentences: list[Text]) -> Text:
    """The sentences as one text. Each had numbered its unknown words on its own."""
    first, unknown, words = sentences[0], dict[str, int](), []
    known = len(first.vocabulary)
    for sentence in sentences:
        numbers = [unknown.setdefault(word, known + len(unknown)) for word in sentence.unknown]
        words.append(sentence.words.values.astype(np.int32))
        is_unknown = words[-1] >= known
        words[-1][is_unknown] = np.array(numbers, np.int32)[words[-1][is_unknown] - known]
    lengths = np.concatenate([sentence.words.lengths for sentence in sentences])
    text = attrs.evolve(
        first, words=Ragged.cut(np.concatenate(words), lengths), unknown=tuple(unknown)
    )
    trees = [
        Tree(sentence.tags, sentence.trees.values)
        for sentence in sentences
        if sentence.trees is not None and sentence.tags is not None
    ]
    return with_trees(text, trees) if trees else text


def _size(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes + 128
    items = value.values() if isinstance(value, dict) else value
    inner = [*items] if isinstance(value, tuple | list | dict) else []
    # Of an object, only the arrays count: its other attributes may be shared, or lead in a circle.
    names = [*getattr(value, "__dict__", ()), *getattr(value, "__slots__", ())]
    inner += [
        member for name in names if isinstance(member := getattr(value, name, None), np.ndarray)
    ]
    return sys.getsizeof(value) + sum(map(_size, inner))
