"""From lines to the sentences that plugins and the searches see."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.lines import normalised, tokens
from reorderkit.corpus.tokenizing.prepared import Term
from reorderkit.corpus.trees.tree import Tree
from reorderkit.model.model import Model
from reorderkit.model.reordering.integration import Reordering
from reorderkit.search.lexical_constraints import LexicalConstraints
from reorderkit.search.unknown_words import FormsByPosition, as_known, related_forms_in
from reorderkit_core import Ragged, Text, Vocabulary

WORDS_TOGETHER, WORDS_PREPARED = 100, 600
"""In a thread's share of the lines. The second is for plugins that prepare many at once."""


class Input(NamedTuple):
    words: list[str]
    tree: Tree | None = None
    terms: Sequence[Term] = ()

    @staticmethod
    def of(line: str, tree: Tree | None) -> "Input":
        return Input(tokens(normalised(line)), tree, getattr(line, "terms", ()))


def inputs_of(group: list[tuple[int, str]], trees: Sequence[Tree] | None) -> list[Input]:
    return [Input.of(line, None if trees is None else trees[n]) for n, line in group]


def texts_of(
    model: Model, reordering: Reordering, sentence: Input, related: FormsByPosition | None = None
) -> tuple[Text, Text]:
    """The sentence in the source's vocabulary, and in the target's for copying.

    In the first, the `related` forms stand for unseen words. They are looked up unless they are
    given. In the second, the terms' translations follow the sentence.
    """
    (words, tree, terms), tables = sentence, model.tables
    copies = [*words, *(word for term in terms for word in term.target)] if terms else words
    if related is None:
        related = related_forms_in(model, words, terms)
    source = numbered(as_known(model, words, related), tables.source_vocabulary)
    return reordering.annotated(source, numbered(copies, tables.target_vocabulary), tree)


def orders_of(model: Model, reordering: Reordering, inputs: list[Input]) -> list[list[int]]:
    """For each sentence, its positions in the order that the plugins' order tables give.

    Tags, terms and whole words stay together.
    """
    sources = [texts_of(model, reordering, sentence)[0] for sentence in inputs if sentence.words]
    reordering.prepare(sources)
    orders = (expected.order() for expected in map(reordering.order_tables, sources) if expected)
    return [
        LexicalConstraints.of(model, words, terms).respected_by(next(orders)) if words else []
        for words, _, terms in inputs
    ]


def ready(model: Model, inputs: list[Input]) -> list[tuple[Input, list[int] | None]]:
    """Each sentence as the search will see it, prepared, with its order if it is preordered."""
    reordering = model.reordering
    found: list[tuple[Input, list[int] | None]] = [(sentence, None) for sentence in inputs]
    if reordering.preorderer:
        orders = zip(inputs, orders_of(model, reordering.preorderer, inputs), strict=True)
        found = [_in_order(*pair) for pair in orders]
    if reordering.prepares:
        reordering.prepare(
            [texts_of(model, reordering, sentence)[0] for sentence, _ in found if sentence.words]
        )
    return found


def _in_order(sentence: Input, order: list[int]) -> tuple[Input, list[int]]:
    terms = [
        Term(order.index(start), order.index(start) + end - start, target)
        for start, end, target in sentence.terms
    ]
    return Input([sentence.words[n] for n in order], None, sorted(terms)), order


def groups(lines: Iterable[tuple[int, str]], words: int) -> Iterator[list[tuple[int, str]]]:
    """Numbered lines, until they have so many words."""
    group, size = [], 0
    for number, line in lines:
        group.append((number, line))
        size += line.count(" ") + 1
        if size >= words:
            yield group
            group, size = [], 0
    if group:
        yield group


def numbered(words: list[str], vocabulary: Vocabulary) -> Text:
    unknown: dict[str, int] = {}
    numbers = [
        vocabulary.ids.get(word) or unknown.setdefault(word, len(vocabulary) + len(unknown))
        for word in words
    ]
    row = Ragged(np.array(numbers, np.int32), np.array([0, len(words)]))
    return Text(row, vocabulary, tuple(unknown))
