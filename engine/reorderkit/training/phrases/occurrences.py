"""Occurrences of phrase pairs and rules: a place in the corpus, and the keys of what is there."""

from typing import NamedTuple

import numpy as np

from reorderkit.model.table import FIRST_GAP, MAX_SYMBOLS, WHOLE_COUNT
from reorderkit.training.phrases.rules import BLOCKS, SENTENCE, SHARED_BY
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import EMPTY_KEY, mix
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine

SOURCE, TARGET = 0, 1

OCCURRENCE = np.dtype(
    [
        ("key", "i8"),  # Of the source side.
        ("target", "i8"),
        ("links", "i8"),
        ("count", "i4"),
        ("sentence", "i4"),
        ("blocks", "i2", (3, 2, 2)),  # [the pair or a gap, side, start or end]
    ]
)
TARGET_COUNT = np.dtype([("key", "i8"), ("count", "i8")])


class Aligned(NamedTuple):
    sides: tuple[Ragged, Ragged]
    links: Ragged


class Symbols(NamedTuple):
    """Working arrays that hold one occurrence of a rule, symbol by symbol."""

    words: Array
    """[side, symbol]. Gaps are numbered in the target only."""
    place: Array
    """[side, symbol]: its position in the sentence."""
    symbol_at: Array
    """[side, position in the pair]"""
    links: Array
    sizes: Array
    """The lengths of the source and of the target, and the number of links."""


@subroutine
def room_for_symbols() -> Symbols:
    words, place = np.empty((2, MAX_SYMBOLS), np.int64), np.empty((2, MAX_SYMBOLS), np.int64)
    links = np.empty((MAX_SYMBOLS * MAX_SYMBOLS, 2), np.int64)
    return Symbols(words, place, np.empty_like(words), links, np.empty(3, np.int64))


@inlined
def spell_out(symbols: Symbols, corpus: Aligned, found: Array, row: int) -> None:
    blocks, sentence = found[row].blocks, found[row].sentence
    for side in range(2):
        text, position, count = corpus.sides[side], blocks[0, side, 0], 0
        while position < blocks[0, side, 1]:
            word, end = text.values[text.offsets[sentence] + position], position + 1
            for gap in range(2):
                if position == blocks[1 + gap, side, 0] < blocks[1 + gap, side, 1]:
                    word, end = FIRST_GAP - gap * side, blocks[1 + gap, side, 1]
            symbols.words[side, count], symbols.place[side, count] = word, position
            while position < end:
                symbols.symbol_at[side, position - blocks[0, side, 0]], position = (
                    count,
                    position + 1,
                )
            count += 1
        symbols.sizes[side] = count
    count = 0
    for link in range(corpus.links.offsets[sentence], corpus.links.offsets[sentence + 1]):
        source, target = corpus.links.values[link, SOURCE], corpus.links.values[link, TARGET]
        if blocks[0, SOURCE, 0] <= source < blocks[0, SOURCE, 1]:
            source = symbols.symbol_at[SOURCE, source - blocks[0, SOURCE, 0]]
            target = symbols.symbol_at[TARGET, target - blocks[0, TARGET, 0]]
            # All links within a gap become one.
            if (
                count == 0
                or symbols.links[count - 1, 0] != source
                or symbols.links[count - 1, 1] != target
            ):
                symbols.links[count, 0], symbols.links[count, 1], count = source, target, count + 1
    symbols.sizes[2] = count


@inlined
def unnumbered_target_key(symbols: Symbols) -> int:
    """p(f|e) is conditioned on the target side alone, which does not say which gap is which."""
    key = EMPTY_KEY
    for symbol in range(symbols.sizes[TARGET]):
        key = mix(key, max(symbols.words[TARGET, symbol], FIRST_GAP))
    return key


@kernel
def occurrences(corpus: Aligned, rules: Array, first_sentence: int) -> tuple[Array, Array]:
    """The records for the rows of `find_rules`, whose batch starts at `first_sentence`."""
    found, targets = np.empty(len(rules), OCCURRENCE), np.empty(len(rules), TARGET_COUNT)
    symbols = room_for_symbols()
    for row in range(len(rules)):
        new = found[row]
        new.sentence = first_sentence + rules[row, SENTENCE]
        new.count = targets[row].count = WHOLE_COUNT // rules[row, SHARED_BY]
        for edge in range(12):
            new.blocks[edge >> 2, edge >> 1 & 1, edge & 1] = rules[row, BLOCKS + edge]
        spell_out(symbols, corpus, found, row)
        new.key = new.target = new.links = EMPTY_KEY
        for symbol in range(symbols.sizes[SOURCE]):
            new.key = mix(new.key, symbols.words[SOURCE, symbol])
        for symbol in range(symbols.sizes[TARGET]):
            new.target = mix(new.target, symbols.words[TARGET, symbol])
        for link in range(symbols.sizes[2]):
            new.links = mix(mix(new.links, symbols.links[link, 0]), symbols.links[link, 1])
        targets[row].key = unnumbered_target_key(symbols)
    return found, targets
