"""Step classifiers in the stack search.

A source slot is a table over the options. A target slot is a position, counted from the boundary
between the previous option and the next: from 0 on it lies in the next option, and below 0 it is
found by walking back through the hypotheses.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.search.classifiers import (
    Classifiers,
    arrange,
    ceiling_of,
    numbered_slots,
    score_orientation,
)
from reorderkit.search.stack.hypotheses import START
from reorderkit_core import Array, Blocks, Scheme, Sentence, StepClassifier
from reorderkit_core.numeric.arrays import SENTENCE_START
from reorderkit_core.numeric.hashing import mix, row_keys
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import home_slot

_BY_POSITION, _BY_ADJACENT, _BY_BLOCK = range(3)
_MEMO = np.dtype([("key", "i8"), ("score", "f8")])
_MEMO_SIZE = 1 << 13
_BEFORE_FIRST = Blocks([0], [0], [0], [0], [0])


class Slots(NamedTuple):
    block: Array
    is_target: Array
    by_option: Array
    """[slot, option]: a value or a position. The last column is for the start of the sentence."""
    by_position: Array
    """[slot, position in the sentence's target row]: the slot's layer."""
    target_offsets: Array
    target_words: Array


class StepScoring(NamedTuple):
    classifiers: Classifiers
    slots: Slots
    rule: Array
    classes: Array
    """[model, leaving position, entering position], or [model, 0, orientation]."""
    positions: Array
    """[model, block, option]"""
    keys: Array
    """[block, option]: a key of all that is read of the option in that role."""
    tail: Array
    """For each option, how many of the last target words belong to the state after it."""
    ceiling: float
    memo: Array


def prepare_scoring(
    sentence: Sentence, scorers: Sequence[StepClassifier], weights: Sequence[Array]
) -> StepScoring:
    return _prepare(sentence, scorers, weights) if scorers else _no_classifiers()


@functools.cache
def _no_classifiers() -> StepScoring:
    return _prepare(InputSentence.probe("stack"), [], [])


def _prepare(
    sentence: Sentence, scorers: Sequence[StepClassifier], weights: Sequence[Array]
) -> StepScoring:
    options, size = sentence.options, max(4, sentence.length)
    classifiers, slots = arrange(scorers, weights), _slots(sentence, scorers)
    rule, classes = np.zeros(len(scorers), np.int64), np.zeros((len(scorers), size, size), np.int8)
    positions = np.zeros((len(scorers), 2, len(options)), np.int64)
    for number, scorer in enumerate(scorers):
        if isinstance(scorer.classes, Scheme):
            rule[number] = _BY_ADJACENT if scorer.rule == "adjacent" else _BY_BLOCK
            classes[number, 0, :4] = scorer.classes.grouping
        else:
            classes[number, : sentence.length, : sentence.length] = scorer.classes
            positions[number] = scorer.leaving.source_start, scorer.entering.source_start
    keys, tail = _state(slots, positions, options)
    ceiling, memo = ceiling_of(scorers, weights), np.zeros(_MEMO_SIZE, _MEMO)
    return StepScoring(classifiers, slots, rule, classes, positions, keys, tail, ceiling, memo)


def _slots(sentence: Sentence, scorers: Sequence[StepClassifier]) -> Slots:
    options, words, slots = sentence.options, sentence.target.words.values, numbered_slots(scorers)
    by_option = np.full((len(slots), len(options) + 1), -1)
    by_position = np.zeros((len(slots), len(words)), np.int64)
    roles = [(Blocks.joined([one.leaving, _BEFORE_FIRST]), one.entering) for one in scorers]
    for row, (number, slot) in enumerate(slots):
        blocks = roles[number][slot.block]
        if slot.side == "source":
            by_option[row, : len(blocks)] = slot.values(sentence, blocks)
        else:
            boundary = options.target_start if slot.block else np.append(options.target_end, 0)
            by_option[row, : len(blocks)] = slot.edges(blocks) + slot.offset - boundary
            by_position[row] = sentence.target.read(slot.layer, np.arange(len(words)))
    block = np.array([slot.block for _, slot in slots], np.int64)
    is_target = np.array([slot.side == "target" for _, slot in slots], bool)
    offsets = np.append(options.target_start, len(words))
    return Slots(block, is_target, by_option, by_position, offsets, words)


def _state(slots: Slots, positions: Array, options: Blocks) -> tuple[Array, Array]:
    """The keys and tails that make recombination, and the memo, exact."""
    start, end = options.target_start, options.target_end
    read = [[*positions[:, block], *slots.by_option[slots.block == block, :-1]] for block in (0, 1)]
    depth, overhang = np.zeros(len(start), np.int64), 0
    for row in np.flatnonzero(slots.is_target):
        block, place = slots.block[row], slots.by_option[row, :-1]
        read[block].append(
            slots.by_position[row, np.clip(place + (end, start)[block], start, end - 1)]
        )
        if block == 0:
            depth = np.maximum(depth, -place)
            if place.max() == 0:
                read[1].append(slots.by_position[row, start])
        # The words before an option that it reads, in either role.
        overhang = max(overhang, (-place - (end - start) * (block == 0)).max())
    keys = np.array([row_keys(np.reshape(columns, (-1, len(start))).T) for columns in read])
    return keys, np.maximum(overhang, np.where(depth > end - start, depth, 0))


@inlined
def _position_back(slots: Slots, records: Array, index: int, depth: int) -> int:
    """Where the hypothesis' word `depth` from its end stands in the target row, or -1."""
    while index != START:
        option = records[index].option
        position = slots.target_offsets[option + 1] - depth
        if position >= slots.target_offsets[option]:
            return int(position)
        depth, index = slots.target_offsets[option] - position, records[index].previous
    return -1


@inlined
def state_after(scoring: StepScoring, records: Array, index: int, option: int) -> int:
    """A key of all that later steps read of the hypothesis with the option added."""
    slots, key = scoring.slots, scoring.keys[0, option]
    for depth in range(1, scoring.tail[option] + 1):
        position = slots.target_offsets[option + 1] - depth
        if position < slots.target_offsets[option]:
            position = _position_back(
                slots, records, index, slots.target_offsets[option] - position
            )
        key = mix(key, slots.target_words[position] if position >= 0 else SENTENCE_START)
    return int(key)


@inlined
def score_step(
    scoring: StepScoring, records: Array, index: int, option: int, adjacent: int, by_block: int
) -> float:
    """The classifiers' score for adding the option to the hypothesis, in these orientations."""
    key = mix(
        mix(records[index].classifier_state, scoring.keys[1, option]), 4 * adjacent + by_block
    )
    memo = scoring.memo[home_slot(key, len(scoring.memo))]
    if memo.key != key:
        _read_slots(scoring, records, index, option)
        memo.key, memo.score = key, 0.0
        for model in range(len(scoring.rule)):
            if scoring.rule[model] != _BY_POSITION:
                row, column = 0, adjacent if scoring.rule[model] == _BY_ADJACENT else by_block
            elif index != START:
                row = scoring.positions[model, 0, records[index].option]
                column = scoring.positions[model, 1, option]
            else:
                continue
            memo.score += score_orientation(
                scoring.classifiers, model, scoring.classes[model, row, column]
            )
    return float(memo.score)


@inlined
def _read_slots(scoring: StepScoring, records: Array, index: int, option: int) -> None:
    slots = scoring.slots
    for slot in range(len(slots.block)):
        value = slots.by_option[slot, option if slots.block[slot] else records[index].option]
        if slots.is_target[slot]:
            if value >= 0:
                position = slots.target_offsets[option] + value
            else:
                position = _position_back(slots, records, index, -value)
            value = slots.by_position[slot, position] if position >= 0 else SENTENCE_START
        scoring.classifiers.values[slot] = value
