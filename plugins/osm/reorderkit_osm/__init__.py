"""The operation sequence model (Durrani, Schmid and Fraser 2011; Durrani et al. 2013)."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any, Literal, cast

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_core import Array, Fitted, KneserNey, Ragged, Scorer, hookimpl, kernel, option

NONE, IDENTICAL, INSERT_GAP, JUMP_FORWARD = range(4)
"""A jump back over n gaps is JUMP_FORWARD + n. All other operations are the keys of units."""
_MOVES = {INSERT_GAP: "insert gap", JUMP_FORWARD: "jump forward"}


@core.inlined
def moves(covered: Array, cursor: int, reach: int, word: int) -> tuple[int, int, int, int]:
    """The operations that lead from the cursor to a word. None from `reach` on is covered."""
    if word < 0 or word == cursor:
        return NONE, NONE, NONE, NONE
    leaves_gap = cursor < max(reach, word) and not covered[cursor]
    jumps, gaps = cursor < word and cursor != reach, 0
    for position in range(word, reach):
        gaps += not covered[position] and covered[position + 1]
    splits_gap = (jumps or word < cursor) and word > 0 and not covered[word - 1]
    back = JUMP_FORWARD + gaps if gaps else NONE
    return INSERT_GAP * leaves_gap, JUMP_FORWARD * jumps, back, INSERT_GAP * splits_gap


@kernel
def operations_of(units: Ragged) -> Ragged:
    """Of whole sentences."""
    found, offsets, count = np.empty(5 * len(units.values), np.int64), units.offsets.copy(), 0
    for row in range(len(offsets) - 1):
        of_row = units.values[units.offsets[row] : units.offsets[row + 1]]
        covered, cursor, reach = np.zeros(len(of_row), np.bool_), 0, 0
        for word, unit in of_row:
            for move in moves(covered, cursor, reach, word):
                found[count], count = move, count + (move != NONE)
            found[count], count = unit, count + 1
            if word >= 0:
                covered[word], cursor, reach = True, word + 1, max(reach, word + 1)
        offsets[row + 1] = count
    return Ragged(found[:count], offsets)


@kernel
def step(covered: Array, before: Array, row: int, after: Array, values: Array, data: Any) -> None:
    automaton, of_moves, words, numbers, offsets = data
    state, cursor, reach = before[0], before[1], before[2]
    for unit in range(offsets[row], offsets[row + 1]):
        word = words[unit]
        for move in moves(covered, cursor, reach, word):
            if move != NONE:
                score, state = core.follow(automaton, state, of_moves[move])
                values[0] += score
        score, state = core.follow(automaton, state, numbers[unit])
        values[0] += score
        if word >= 0:
            covered[word], cursor, reach = True, word + 1, max(reach, word + 1)
    after[0], after[1], after[2] = state, cursor, reach


def account(sentence: core.Sentence, units: Ragged, options: list[int]) -> Iterator[str]:
    covered, cursor, reach = np.zeros(sentence.length, bool), 0, 0
    for row in options:
        said = []
        for word in units.row(row)[:, 0].tolist():
            for move in filter(None, moves(covered, cursor, reach, word)):
                said.append(_MOVES.get(move, f"jump back {move - JUMP_FORWARD}"))
            said.append("target only" if word < 0 else sentence.words[word])
            if word >= 0:
                covered[word], cursor, reach = True, word + 1, max(reach, word + 1)
        yield ", ".join(said)


def lone_copies(corpus: core.Batch) -> Array:
    """The units of the words that have one link in all the corpus, to the same spelling."""
    links = corpus.link_blocks()
    source, target = corpus.starts(links)
    source, target = corpus.source.words.values[source], corpus.target.words.values[target]
    once = np.flatnonzero(np.bincount(source)[source] == 1)
    same = once[np.equal(corpus.source.spell(source[once]), corpus.target.spell(target[once]))]
    inner = Ragged(np.zeros((len(same), 2)), np.arange(len(same) + 1))
    return core.units_in(corpus, links[same], inner).values[:, 1]


@attrs.frozen
class Osm:
    layers: tuple[Literal["word", "class"], ...] = option(("word",), "A model over each of these.")
    order: int = option(5, "Of the n-grams of operations.", core.between(0, 21))

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name="osm",
            summary="An n-gram model of the operations that translate, open gaps and jump.",
            paper="Durrani, Schmid and Fraser 2011; Durrani, Fraser, Schmid, Hoang and Koehn 2013",
            searches=("stack",),
            needs=core.needs_of(self.layers),
        )

    @hookimpl
    def extract_examples(self, batch: core.Batch) -> list[core.Sequences]:
        rows, n, m = np.arange(batch.links.size), batch.source.words, batch.target.words
        given = batch, core.Blocks(rows, 0 * rows, n.lengths, 0 * rows, m.lengths), batch.links
        return [core.Sequences(x, operations_of(core.units_in(*given, x))) for x in self.layers]

    @hookimpl
    def score_orientations(self, events: core.Events) -> KneserNey:
        operations, offsets = cast(Ragged, events.sequences)
        if events.kind == "word":
            is_copy = np.isin(operations, lone_copies(cast(core.Batch, events.corpus)))
            operations = np.where(is_copy, IDENTICAL, operations)
        return KneserNey.fit(Ragged(operations, offsets), self.order)

    @hookimpl
    def integrate(self, sentence: core.Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        return [
            self._scorer(sentence, x, cast(KneserNey, models[x].estimator)) for x in self.layers
        ]

    def _scorer(self, sentence: core.Sentence, layer: str, lm: KneserNey) -> Scorer:
        units = core.units_in(sentence, sentence.options, sentence.inner_links(), layer)
        (words, keys), rows = units.values.T, units.row_of_value
        of_moves, numbers = lm.numbers(np.arange(sentence.length + 4)), lm.numbers(keys)
        numbers[numbers == 0] = of_moves[IDENTICAL]  # Only a copied word makes a new unit.
        # Between two moves the operations are known, and that bounds their probability.
        placed = np.flatnonzero(words >= 0)
        moved = placed[np.diff((words + rows * (sentence.length + 1))[placed], prepend=-2) != 1]
        cuts = np.union1d(units.offsets, moved)
        pieces = lm.score_pieces(Ragged(numbers, cuts))
        guesses, most = (np.bincount(rows[cuts[:-1]], scores)[:, None] for scores in pieces)
        data = lm.automaton, of_moves, words, numbers, units.offsets
        told = functools.partial(account, sentence, units)
        return core.StepCallback({layer: 0.2}, step, (lm.start, 0, 0), data, most, guesses, told)
