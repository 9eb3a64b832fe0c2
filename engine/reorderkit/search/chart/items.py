"""Items: translations of a source span, and how an arc builds one.

Item i is node i of the forest. The candidates of a cell are items too, in arrays of their own.
An arc's nodes are in target order. Its label is 2 * merge + order for a merge, NONE for a phrase,
and FIRST_MATCH - match for a rule with gaps.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.search.callbacks import copy_state, join
from reorderkit.search.chart.boundaries import Boundaries
from reorderkit.search.chart.context import add_block, add_word, begin, state_key
from reorderkit.search.chart.merge_scoring import MergeScoring, classifier_state, score_merge
from reorderkit.search.forest import NONE
from reorderkit.search.layout import piece
from reorderkit.search.linking import Callbacks, start_row, working_row
from reorderkit.search.options import Options
from reorderkit_core import Array, Merges
from reorderkit_core.numeric.arrays import SENTENCE_END
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import Automaton, symbol_of

STRAIGHT, INVERTED = 0, 1
FIRST_MATCH = -2
BOTH = 2
OPENINGS = -1
"""The row of the chart for the cells whose items come first in the target."""

ITEM = np.dtype(
    [
        ("score", "f8"),
        ("estimate", "f8"),  # The part of the score that a left neighbour will replace.
        ("classifier_state", "i8"),
        ("first_option", "i4"),  # Those that its first and last words come from.
        ("last_option", "i4"),
        ("words", "i4", 2),  # Its FIRST and its LAST, as boundaries read them.
        # By each of those: the cell's next best item with the same word, whether it is the best
        # with its word, and if so the best with the next word. By BOTH, all items are unlike.
        ("next_alike", "i4", 2),
        ("next_unlike", "i4", 3),
        ("leads", "i1", 2),
        ("opens", "?"),
    ],
    align=True,
)


class Items(NamedTuple):
    records: Array
    states: Array
    """A row for each item: a state for each language model, then that of the callbacks."""


class Problem(NamedTuple):
    options: Options
    matches: Array
    merges: Merges
    merge_scores: Array
    """By label. One that is vetoed has -inf."""
    scoring: MergeScoring
    boundaries: Boundaries
    callbacks: Callbacks
    lm: Automaton
    lm_weights: Array
    unit: float
    """The scale of the weights: about 1 for the starting ones."""
    state_size: int
    width: int
    """Of a row of states."""
    length: int
    span_limit: int
    reach: int
    """The longest span of a phrase or a rule."""


class Cell(NamedTuple):
    start: int
    end: int
    opens: bool
    """Nothing will come before its items in the target, so they are scored after <s>."""


@inlined
def build_item(
    new: Items, index: int, arcs: Array, chart: Items, cell: Cell, problem: Problem
) -> None:
    """Make `new[index]` from `arcs[index]`, all but the classifiers' score."""
    item, arc, parts = new.records[index], arcs[index], chart.records
    if arc.option != NONE:
        item.score = problem.options.score[arc.option]
    else:
        item.score = problem.merge_scores[arc.label]
    item.classifier_state, item.opens = 0, cell.opens
    if len(problem.scoring.classifiers.scale):
        _note_ends(new, index, arcs, chart, problem)
    for part in (arc.left, arc.right):
        if part != NONE:
            item.score += parts[part].score - parts[part].estimate
    _score_words(new, index, arcs, chart, cell, problem)
    if len(problem.callbacks.each):
        _call_back(new, index, arcs, chart, cell, problem)


@inlined
def _note_ends(new: Items, index: int, arcs: Array, chart: Items, problem: Problem) -> None:
    item, arc, options = new.records[index], arcs[index], problem.options
    low, high = piece(options.words, options.cuts, arc.option, 0)
    own_first = arc.left == NONE or low < high
    item.first_option = arc.option if own_first else chart.records[arc.left].first_option
    last = arc.right if arc.right != NONE else arc.left
    low, high = piece(options.words, options.cuts, arc.option, 1 + (arc.right != NONE))
    item.last_option = arc.option if last == NONE or low < high else chart.records[last].last_option
    item.classifier_state = classifier_state(problem.scoring, item.first_option, item.last_option)


@inlined
def score_arc(arcs: Array, index: int, chart: Items, problem: Problem) -> float:
    """The classifiers' score."""
    arc = arcs[index]
    if arc.option != NONE or len(problem.scoring.classifiers.scale) == 0:
        return 0.0
    merge, order = arc.label >> 1, arc.label & 1
    one, two = (arc.right, arc.left) if order == INVERTED else (arc.left, arc.right)
    return score_merge(problem.scoring, chart.records, merge, order, one, two)


@inlined
def _score_words(
    new: Items, index: int, arcs: Array, chart: Items, cell: Cell, problem: Problem
) -> None:
    item, arc, lm, size = new.records[index], arcs[index], problem.lm, problem.state_size
    words, cuts = problem.options.words, problem.options.cuts
    # A part that comes first carries its state over as it is, unless <s> now comes before it.
    copies = arc.left != NONE and (arc.option == NONE or cuts[arc.option, 0] == 0)
    copies = copies and chart.records[arc.left].opens == cell.opens
    item.estimate = chart.records[arc.left].estimate if copies else 0.0
    item.score += item.estimate
    for model in range(len(lm.models)):
        at, total, estimated = index * problem.width + model * size, 0.0, 0.0
        if copies:
            copy_state(size, chart.states, arc.left * problem.width + model * size, new.states, at)
        else:
            begin(new.states, at, lm, model, cell.opens)
        for number in range(copies, 3):
            for position in range(*piece(words, cuts, arc.option, number)):
                word = symbol_of(lm, model, words.values[position])
                score, estimate = add_word(new.states, at, lm, model, word)
                total, estimated = total + score, estimated + estimate
            part = arc.left if number == 0 else arc.right
            if number < 2 and part != NONE:
                part_at = part * problem.width + model * size
                score, estimate = add_block(new.states, at, lm, model, chart.states, part_at)
                total, estimated = total + score, estimated + estimate
        if cell.end - cell.start == problem.length:
            total += add_word(new.states, at, lm, model, SENTENCE_END)[0]
        item.score += problem.lm_weights[model] * total
        item.estimate += problem.lm_weights[model] * estimated


@inlined
def _call_back(
    new: Items, index: int, arcs: Array, chart: Items, cell: Cell, problem: Problem
) -> None:
    item, arc, callbacks = new.records[index], arcs[index], problem.callbacks
    states, at, width = callbacks.states, working_row(callbacks), callbacks.width
    if arc.left == NONE:
        copy_state(width, states, arc.option * width, states, at)
    else:
        copy_state(width, chart.states, (arc.left + 1) * problem.width - width, states, at)
        if arc.option != NONE:
            item.score += join(callbacks, states, at, states, arc.option * width, False)
    if arc.right != NONE:
        right_at = (arc.right + 1) * problem.width - width
        item.score += join(callbacks, states, at, chart.states, right_at, False)
    if cell.end - cell.start == problem.length:
        item.score += join(callbacks, states, start_row(callbacks), states, at, True)
    copy_state(width, states, at, new.states, (index + 1) * problem.width - width)


@inlined
def item_key(items: Items, index: int, problem: Problem) -> int:
    key, end = items.records[index].classifier_state, (index + 1) * problem.width
    for model in range(len(problem.lm.models)):
        key = state_key(key, items.states, index * problem.width + model * problem.state_size)
    for field in range(end - problem.callbacks.width, end):
        key = mix(key, items.states[field])
    return int(key)
