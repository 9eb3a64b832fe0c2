"""Where two languages differ in order: a text's constructions, and how often each is swapped."""

import collections
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.links import UNLINKED
from reorderkit.corpus.statistics import Construction
from reorderkit_core import Array, Ragged, Text, arcs_of
from reorderkit_core.numeric.symbols import spell_symbol

CLASSES = 20
"""Of words. With more, a test set has too few cases of each construction."""
MOST = 100
_WORDS_SHOWN = 3
_RELATIONS = {
    "a clause and its noun": "acl relcl",
    "an adverbial clause and its verb": "advcl",
    "an adverb and its head": "advmod npadvmod",
    "an adjective and its noun": "amod",
    "an apposition and its noun": "appos",
    "an auxiliary and its verb": "aux auxpass cop",
    "an adposition or particle and its noun": "case pobj",
    "a complement clause and its verb": "ccomp xcomp",
    "the parts of a compound": "compound nn flat",
    "two conjuncts": "conj",
    "a determiner and its noun": "det",
    "a subordinator and its clause": "mark",
    "a negation and its head": "neg",
    "a noun that modifies another": "nmod",
    "a subject and its verb": "nsubj nsubjpass csubj",
    "a number and its noun": "nummod",
    "an object and its verb": "obj dobj iobj",
    "an oblique or prepositional phrase and its head": "obl prep",
    "a possessor and its noun": "poss nmod:poss",
    "a punctuation mark and its head": "punct",
}
_MEANINGS = {name: meaning for meaning, names in _RELATIONS.items() for name in names.split()}


class Cases(NamedTuple):
    """Those of one construction. `left` is the position of the word that the source has first."""

    construction: Construction
    sentence: Array
    left: Array
    right: Array
    is_swapped: Array


def find_constructions(source: Text, places: Ragged) -> list[Cases]:
    """By the text's trees, or else by its classes. Those with the most swaps come first.

    `places` has each word's first link.
    """
    offsets = source.words.offsets
    if has_trees := source.trees is not None:
        arcs = arcs_of(source)
        left, right = offsets[arcs.sentence] + np.sort([arcs.head, arcs.dependent], axis=0)
        kinds = arcs.label
    else:
        linked = np.flatnonzero(places.values != UNLINKED)
        left, right = linked[:-1], linked[1:]
        kinds = source.read("class", left).astype(np.int64) << 32 | source.read("class", right)
    sentence, before, after = source.words.row_of_value, places.values[left], places.values[right]
    has_order = (np.minimum(before, after) != UNLINKED) & (before != after)
    has_order &= sentence[left] == sentence[right]
    left, right, is_swapped = left[has_order], right[has_order], (after < before)[has_order]
    keys, kind, counts = np.unique(kinds[has_order], return_inverse=True, return_counts=True)
    found = []
    for number in np.lexsort((-counts, -np.bincount(kind, is_swapped, len(keys))))[:MOST]:
        rows = np.flatnonzero(kind == number)
        shown = rows[is_swapped[rows]] if is_swapped[rows].any() else rows
        sides = [source.spell(source.words.values[side[shown]]) for side in (left, right)]
        label, description = (
            _of_relation(int(keys[number]), sides) if has_trees else (_of_classes(sides), "")
        )
        construction = Construction(label, len(rows), float(is_swapped[rows].mean()), description)
        of_rows = sentence[left[rows]]
        positions = left[rows] - offsets[of_rows], right[rows] - offsets[of_rows]
        found.append(Cases(construction, of_rows, *positions, is_swapped[rows]))
    return found


def are_right(cases: Cases, sentences: Array, orders: Ragged) -> tuple[Array, Array, Array]:
    """For each case in each of the `orders`: that order's row, the case's, and whether it is right.

    `sentences` says which sentence each order is of.
    """
    bounds = (np.searchsorted(cases.sentence, sentences, side) for side in ("left", "right"))
    met = Ragged.gather(np.arange(len(cases.sentence)), *bounds)
    row, case, ranks = met.row_of_value, met.values, np.empty(len(orders.values), np.int64)
    ranks[orders.offsets[orders.row_of_value] + orders.values] = np.arange(len(ranks))
    left, right = (ranks[orders.offsets[row] + side[case]] for side in (cases.left, cases.right))
    return row, case, (right < left) == cases.is_swapped[case]


def _of_relation(key: int, sides: list[list[str]]) -> tuple[str, str]:
    name, pairs = spell_symbol(key), map(" … ".join, zip(*sides, strict=True))
    meaning = _MEANINGS.get(name) or _MEANINGS.get(name.partition(":")[0])
    return (
        name,
        f"{meaning}, as in {_commonest(pairs, 2)}" if meaning else f"as in {_commonest(pairs, 2)}",
    )


def _of_classes(sides: list[list[str]]) -> str:
    return " + ".join(f"[{_commonest(words, _WORDS_SHOWN, ' ')}]" for words in sides)


def _commonest(items: Iterable[str], count: int, separator: str = ", ") -> str:
    return separator.join(item for item, _ in collections.Counter(items).most_common(count))
