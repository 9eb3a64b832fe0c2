"""What a stored model must pass before a kernel reads it, so that no index leaves an array."""

from collections.abc import Iterator

import numpy as np

from reorderkit.model.model import Tables
from reorderkit.model.packed import PackedTable
from reorderkit.model.table import MAX_SYMBOLS, SECOND_GAP, PhraseTable
from reorderkit.systems.needs import WordClasses
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.validation import LARGEST, check_automaton, shaped, within

_ROWS_AT_ONCE, _SIDES_AT_ONCE = 1 << 20, 1 << 12


def check_tables(tables: Tables) -> None:
    """Raise ValueError if the arrays could make a search read outside them."""
    table = tables.table
    shaped("source_keys", table.source_keys, "i8", None)
    shaped("prefixes", table.prefixes, "i8", None)
    for part in [table] if isinstance(table, PhraseTable) else _unpacked(table):
        _check_pairs(part, tables)
    check_automaton(tables.lm)


def _unpacked(table: PackedTable) -> Iterator[PhraseTable]:
    sides = len(table.source_keys)
    shaped("records", table.records, "u1", None)
    shaped("starts", table.starts, "u4" if len(table.records) < 1 << 32 else "i8", sides + 1)
    shaped("longest", table.longest, "i8", 1)
    within("starts", table.starts, 0, len(table.records))
    shaped("discounts", table.discounts, "f8", None)
    within("discounts", table.discounts, -100, 0)
    within("longest", table.longest, 1, MAX_SYMBOLS)
    for first in range(0, sides, _SIDES_AT_ONCE):
        yield table.take(np.arange(first, min(sides, first + _SIDES_AT_ONCE)))


def _check_pairs(table: PhraseTable, tables: Tables) -> None:
    shaped("scores", table.scores, "f4", None, 4)
    sides, pairs = len(table.source_keys), len(table.scores)
    shaped("counts", table.counts, "f4", pairs, 3)
    _check_offsets("first_pair", table.first_pair, sides, pairs, pairs)
    _check_words("source", table.source, sides, len(tables.source_vocabulary))
    _check_words("target", table.target, pairs, len(tables.target_vocabulary))
    shaped("links", table.links.values, "u1", None, 2)
    _check_offsets("links", table.links.offsets, pairs, len(table.links.values), MAX_SYMBOLS**2)
    within("scores", table.scores, -LARGEST, LARGEST)


def check_classes(classes: WordClasses, tables: Tables) -> None:
    for of_words, vocabulary in zip(
        classes, (tables.source_vocabulary, tables.target_vocabulary), strict=True
    ):
        shaped("classes", of_words, "i8", None)
        if not 0 < len(of_words) <= len(vocabulary):
            raise ValueError("the word classes do not fit the vocabulary")


def _check_words(name: str, rows: Ragged, count: int, vocabulary: int) -> None:
    shaped(name, rows.values, "i4", None)
    _check_offsets(name, rows.offsets, count, len(rows.values), MAX_SYMBOLS)
    within(name, rows.values, SECOND_GAP, vocabulary - 1)
    for first in range(0, count, _ROWS_AT_ONCE):
        bounds = rows.offsets[first : first + _ROWS_AT_ONCE + 1]
        if np.maximum.reduceat(rows.values[: bounds[-1]], bounds[:-1]).min() < 0:
            raise ValueError(f"a row of {name} has no word")


def _check_offsets(name: str, offsets: Array, rows: int, total: int, longest: int) -> None:
    shaped(f"{name}'s offsets", offsets, "i8", rows + 1)
    within(f"{name}'s offsets", offsets, 0, total)
    if (offsets[0], offsets[-1]) != (0, total):
        raise ValueError(f"{name}'s offsets do not span its values")
    for first in range(0, rows, _ROWS_AT_ONCE):
        within(f"{name}'s lengths", np.diff(offsets[first : first + _ROWS_AT_ONCE + 1]), 1, longest)
