"""Putting text into the target's word order."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Unpack

from reorderkit import defaults, keywords
from reorderkit.analysis.preordering import agreed_order
from reorderkit.api.checking import checked
from reorderkit.api.load import AnyModel, load
from reorderkit.api.translate import decode, input_lines, read_input, settings_of
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.tokenizing.subwords import joined, word_numbers
from reorderkit.corpus.trees.tree import Tree
from reorderkit.model.model import Model
from reorderkit.search.derivations import KBest
from reorderkit.search.inputs import WORDS_PREPARED, groups, inputs_of, orders_of
from reorderkit.settings.search import SearchSettings


class Preordered(NamedTuple):
    words: list[str]
    permutation: list[int]
    """The position in the source of each of them."""


@checked
def preorder(
    model: AnyModel,
    lines: Iterable[str] | os.PathLike[str],
    nbest: int = defaults.PREORDER_NBEST,
    **options: Unpack[keywords.ForTranslate],
) -> list[Preordered]:
    """Put the tokens of each source line into the word order of the target language.

    If the system has a model that predicts the order of the whole sentence,
    that model gives the order and no search is run. Otherwise the line is translated, and the
    result is the order on which its `nbest` best translations agree most.
    """
    given = input_lines(lines, options)
    return list(preorder_each(load(model), given, nbest, **options))


def preorder_each(
    model: Model, lines: Iterable[str], k: int, **options: Unpack[keywords.ForTranslate]
) -> Iterator[Preordered]:
    """Each line is answered as soon as it has come."""
    reordering = model.reordering.preorderer or model.reordering
    if not reordering.has_order_tables:
        model = model.first_pass()
        answers = decode(model, lines, preordering(model), k, True, **options)
        yield from (_as_written(model, answer) for answer in answers)
        return
    resources, limits = settings_of(model, options)
    lines, trees = read_input(model, lines, options)
    reordering.require_trees(trees is not None)
    parts = groups(enumerate(lines), WORDS_PREPARED if isinstance(lines, Sequence) else 0)
    with resources.workspace(None) as work:
        for found in work.map(functools.partial(_by_tables, model, limits, trees), parts):
            yield from (_as_written(model, answer) for answer in found)


def _as_written(model: Model, found: Preordered) -> Preordered:
    """Without the tokeniser's marks. A token that is only a mark has no position."""
    if model.preprocessing is None:
        return found
    kept = [(bare(word), place) for word, place in zip(*found, strict=True) if bare(word).strip()]
    ranks = {place: rank for rank, place in enumerate(sorted(place for _, place in kept))}
    return Preordered([word for word, _ in kept], [ranks[place] for _, place in kept])


def _by_tables(
    model: Model, limits: SearchSettings, trees: Sequence[Tree] | None, group: list[tuple[int, str]]
) -> list[Preordered]:
    for number, line in group:
        limits.check_length(line, f"line {number + 1}")
    inputs = inputs_of(group, trees)
    orders = orders_of(model, model.reordering.preorderer or model.reordering, inputs)
    found = (
        Preordered([words[n] for n in order], order)
        for (words, *_), order in zip(inputs, orders, strict=True)
    )
    return [
        _joined(words, reordered) if model.subwords else reordered
        for (words, *_), reordered in zip(inputs, found, strict=True)
    ]


def preordered(_number: int, best: KBest) -> Preordered:
    if best.found is None:
        return Preordered([], [])
    order = agreed_order([best.steps(rank) for rank in range(len(best.scores))], best.scores)
    words = best.found.task.sentence.words
    return Preordered([words[position] for position in order], order)


def preordering(model: Model) -> Callable[[int, KBest], Preordered]:
    return _in_whole_words if model.subwords else preordered


def _in_whole_words(number: int, best: KBest) -> Preordered:
    return _joined(best.found.task.sentence.words if best.found else [], preordered(number, best))


def _joined(pieces: list[str], found: Preordered) -> Preordered:
    """A word goes where the first of its pieces to come does."""
    words, word_of = tokens(joined(" ".join(pieces))), word_numbers(pieces)
    order = list(dict.fromkeys(word_of[n] for n in found.permutation))
    return Preordered([words[position] for position in order], order)
