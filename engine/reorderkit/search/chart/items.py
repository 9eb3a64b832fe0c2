"""Items: translations of a source span, and how an arc builds one.

Item i is node i of the forest. The candidates of a cell are items too, in arrays of their own.
A merge's arc has the label 2 * merge + order, and its nodes in target order.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import Automaton
from reorderkit.search.chart.context import add_block, add_word, begin, state_key
from reorderkit.search.chart.judging import Judges, judge_merge, judged_state
from reorderkit.search.forest import NONE
from reorderkit.search.options import Options
from reorderkit_core import Array, Merges
from reorderkit_core.compiled import inlined
from reorderkit_core.data import SENTENCE_END

STRAIGHT, INVERTED = 0, 1

ITEM = np.dtype(
    [
        ("score", "f8"),
        ("estimate", "f8"),  # The part of the score that a left neighbour will replace.
        ("judged_state", "i8"),
        ("first_option", "i4"),
        ("last_option", "i4"),
        ("is_best", "?"),  # Of its cell, in which the next best item follows it...
        ("is_worst", "?"),  # ...unless this.
    ],
    align=True,
)


class Items(NamedTuple):
    records: Array
    states: Array
    """A state for each item and language model."""


class Problem(NamedTuple):
    options: Options
    merges: Merges
    merge_scores: Array
    """By label."""
    judges: Judges
    lm: Automaton
    lm_weights: Array
    state_size: int
    length: int
    span_limit: int


class Cell(NamedTuple):
    start: int
    end: int
    at_start: bool
    """Nothing will come before its items in the target, so they are scored after <s>."""


@inlined
def build_item(
    new: Items, index: int, arcs: Array, chart: Items, cell: Cell, problem: Problem
) -> None:
    """Make `new[index]` from `arcs[index]`, and set the arc's score."""
    item, arc = new.records[index], arcs[index]
    if arc.option != NONE:
        item.first_option = item.last_option = arc.option
        item.score = problem.options.score[arc.option]
    else:
        left, right = chart.records[arc.left], chart.records[arc.right]
        item.first_option, item.last_option = left.first_option, right.last_option
        item.score = left.score + right.score - right.estimate + problem.merge_scores[arc.label]
        if len(problem.judges.classifiers.scale):
            merge, order = arc.label >> 1, arc.label & 1
            one, two = (arc.right, arc.left) if order == INVERTED else (arc.left, arc.right)
            item.score += judge_merge(problem.judges, chart.records, merge, order, one, two)
    item.judged_state = judged_state(problem.judges, item.first_option, item.last_option)
    _score_words(new, index, arcs, chart, cell, problem)
    arc.score = item.score


@inlined
def _score_words(
    new: Items, index: int, arcs: Array, chart: Items, cell: Cell, problem: Problem
) -> None:
    item, arc, lm, size = new.records[index], arcs[index], problem.lm, problem.state_size
    words, models = problem.options.words, len(lm.models)
    # The left part's state carries over as it is, unless <s> now comes before it.
    copies = arc.left != NONE and (
        not cell.at_start or problem.merges.split[arc.label >> 1] > problem.span_limit
    )
    item.estimate = chart.records[arc.left].estimate if copies else 0.0
    if arc.left != NONE and not copies:
        item.score -= chart.records[arc.left].estimate
    for model in range(models):
        at, weight = (index * models + model) * size, problem.lm_weights[model]
        if copies:
            for field in range(size):
                new.states[at + field] = chart.states[(arc.left * models + model) * size + field]
        else:
            begin(new.states, at, lm, model, cell.at_start)
        if arc.option != NONE:
            for position in range(words.offsets[arc.option], words.offsets[arc.option + 1]):
                score, estimate = add_word(new.states, at, lm, model, words.values[position])
                item.score += weight * score
                item.estimate += weight * estimate
        else:
            for side in range(copies, 2):
                part_at = ((arc.right if side else arc.left) * models + model) * size
                score, estimate = add_block(new.states, at, lm, model, chart.states, part_at)
                item.score += weight * score
                item.estimate += weight * estimate
        if cell.end - cell.start == problem.length:
            item.score += weight * add_word(new.states, at, lm, model, SENTENCE_END)[0]


@inlined
def item_key(items: Items, index: int, problem: Problem) -> int:
    key, models = items.records[index].judged_state, len(problem.lm.models)
    for model in range(models):
        key = state_key(key, items.states, (index * models + model) * problem.state_size)
    return int(key)
