"""Where two languages differ in order: a text's constructions, and how often each is swapped."""

import collections
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.links import UNLINKED
from reorderkit.corpus.statistics import Construction
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit_core import Array, Ragged, Text, arcs_of
from reorderkit_core.numeric.symbols import spell_symbol

CLASSES = 20
"""Of words. With more, a test set has too few cases of each construction."""
MOST = 100
SELDOM = 0.2
"""A construction that is swapped less often than this comes after all others."""
_RELATIONS = {
    "a subject and its verb": "nsubj nsubjpass csubj sb",
    "an object and its verb": "obj dobj iobj oa da",
    "an adposition and its noun": "case pobj",
    "a possessor and its noun": "poss nmod:poss ag pg",
    "an adjective and its noun": "amod",
    "an article or demonstrative and its noun": "det",
    "a numeral and its noun": "nummod",
    "a relative clause and its noun": "relcl acl:relcl rc",
    "a clause and its noun": "acl",
    "an adverbial clause and its verb": "advcl",
    "an adverb and its head": "advmod npadvmod mo",
    "an apposition and its noun": "appos app",
    "an auxiliary and its verb": "aux auxpass cop",
    "a complement clause and its verb": "ccomp xcomp oc",
    "the parts of a compound": "compound nn flat pnc",
    "the parts of a noun phrase": "nk",
    "a predicate and its copula": "attr acomp pd",
    "two conjuncts": "conj cj",
    "a conjunction and its conjunct": "cc cd",
    "a subordinator and its clause": "mark cp",
    "a negation and its head": "neg ng",
    "a noun that modifies another": "nmod mnr",
    "an oblique or prepositional phrase and its head": "obl prep",
    "a punctuation mark and its head": "punct",
}
"""The relations of Universal Dependencies, and of spaCy's English and German, in plain words."""
_MEANINGS = {name: meaning for meaning, names in _RELATIONS.items() for name in names.split()}


class Cases(NamedTuple):
    """Those of one construction. `left` is the position of the word that the source has first."""

    construction: Construction
    sentence: Array
    left: Array
    right: Array
    is_swapped: Array


def find_constructions(source: Text, target: Text, places: Ragged) -> list[Cases]:
    """By the trees of either side, or else by the source's classes.

    `places` has each source word's first link. The constructions that are swapped most come first.
    """
    has_trees = source.trees is not None or target.trees is not None
    sentence = source.words.row_of_value
    is_linked = places.values != UNLINKED
    partners = np.where(is_linked, target.words.offsets[sentence] + places.values, UNLINKED)
    kinds, left, right = (_arcs if has_trees else _neighbours)(source, target, partners)
    before, after = partners[left], partners[right]
    has_order = (np.minimum(before, after) != UNLINKED) & (before != after)
    has_order &= sentence[left] == sentence[right]
    left, right, is_swapped = left[has_order], right[has_order], (after < before)[has_order]
    keys, kind, counts = np.unique(kinds[has_order], return_inverse=True, return_counts=True)
    swaps, found = np.bincount(kind, is_swapped, len(keys)), []
    for number in np.lexsort((-counts, -(swaps**2) / counts, swaps < SELDOM * counts))[:MOST]:
        rows = np.flatnonzero(kind == number)
        shown = rows[is_swapped[rows]] if is_swapped[rows].any() else rows
        pairs = np.column_stack([left[shown], right[shown]])
        label = example = _commonest(source, target, pairs, np.sort(partners[pairs]))
        description = ""
        if has_trees:
            label = spell_symbol(int(keys[number]))
            meaning = _MEANINGS.get(label) or _MEANINGS.get(label.partition(":")[0])
            description = f"{meaning}, as in {example}" if meaning else f"as in {example}"
        construction = Construction(label, len(rows), float(is_swapped[rows].mean()), description)
        of_rows = sentence[left[rows]]
        starts = source.words.offsets[of_rows]
        positions = left[rows] - starts, right[rows] - starts
        found.append(Cases(construction, of_rows, *positions, is_swapped[rows]))
    return found


def _arcs(source: Text, target: Text, partners: Array) -> tuple[Array, Array, Array]:
    """Each arc's relation and its two source words. The target's arcs follow the links back."""
    parsed = source if target.trees is None else target
    arcs = arcs_of(parsed)
    ends = parsed.words.offsets[arcs.sentence] + np.array([arcs.head, arcs.dependent])
    if parsed is target:
        origins = np.full(len(target.words.values), UNLINKED)
        linked = np.flatnonzero(partners != UNLINKED)
        places, first = np.unique(partners[linked], return_index=True)
        origins[places] = linked[first]
        ends = origins[ends]
    is_kept = ends.min(axis=0, initial=0) != UNLINKED
    left, right = np.sort(ends[:, is_kept], axis=0)
    return arcs.label[is_kept], left, right


def _neighbours(source: Text, _target: Text, partners: Array) -> tuple[Array, Array, Array]:
    """The classes of each two linked words that follow each other. Punctuation is passed over."""
    words = source.spell(source.words.values)
    is_word = np.array([any(map(str.isalnum, word)) for word in words], bool)
    linked = np.flatnonzero((partners != UNLINKED) & is_word)
    left, right = linked[:-1], linked[1:]
    return (
        source.read("class", left).astype(np.int64) << 32 | source.read("class", right),
        left,
        right,
    )


def _commonest(source: Text, target: Text, pairs: Array, translations: Array) -> str:
    """The commonest of these pairs of words with its translation, as in `red car → coche rojo`."""
    sides = zip(spelled_pairs(source, pairs), spelled_pairs(target, translations), strict=True)
    return collections.Counter(map(" → ".join, sides)).most_common(1)[0][0]


def spelled_pairs(text: Text, pairs: Array) -> Iterable[str]:
    """Each two words, at rising positions, with dots for whatever stands between them."""
    left, right = (text.spell(text.words.values[column]) for column in pairs.T)
    for first, second, gap in zip(left, right, (pairs[:, 1] - pairs[:, 0]).tolist(), strict=True):
        yield f"{bare(first)}{' ' if gap == 1 else ' … '}{bare(second)}"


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
