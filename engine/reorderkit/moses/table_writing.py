"""Writing Moses' tables: sorted, as its tools need them, and a few thousand source sides at a time.

Each piece is a gzip file without a time stamp. End to end, they are one too.
"""

import functools
import gzip
from collections.abc import Iterable, Sequence

import attrs
import numpy as np

from reorderkit.corpus.escapes import escaped_words
from reorderkit.model.model import Tables
from reorderkit.model.table import MAX_SYMBOLS, PhraseTable
from reorderkit.moses.rules import GAP, LABEL
from reorderkit.runtime.numbers import number_rows, spellings, word_rows
from reorderkit_core import Array, Ragged

_SIDES_AT_ONCE = 1 << 13


@attrs.frozen(eq=False)
class TableWriter:
    tables: Tables
    source: Ragged
    target: Ragged
    """How each word is spelled."""
    end: bytes
    """Of a side."""

    @staticmethod
    def of(tables: Tables, has_gaps: bool) -> "TableWriter":
        source, target = (
            spellings([*escaped_words(vocabulary), GAP, GAP])  # Gaps are negative.
            for vocabulary in (tables.source_vocabulary, tables.target_vocabulary)
        )
        return TableWriter(tables, source, target, (f" {LABEL}" * has_gaps + " ||| ").encode())

    def sorted_parts(self) -> list[Array]:
        """The source sides, in the order of their lines."""
        table, spelled = self.tables.table, []
        for part in _parts(np.arange(len(table.source_keys))):
            spelled += [side + self.end for side in word_rows(table.take(part).source, self.source)]
        return _parts(np.array(sorted(range(len(spelled)), key=spelled.__getitem__), np.int64))

    def pieces(self, table: PhraseTable, reordering: Sequence[Array]) -> list[bytes]:
        """Of the phrase table, and of a reordering table for each array of scores."""
        sources = word_rows(table.source.take(table.source_of_pair), self.source)
        sides, head = (sources, word_rows(table.target, self.target)), (b"%s" + self.end) * 2
        cells = table.links.values @ np.array([MAX_SYMBOLS, 1])
        links = word_rows(Ragged(cells, table.links.offsets), _link_spellings())
        columns = _probabilities(table.scores), links, number_rows(table.counts, 8)
        return [
            _piece(head + b"%s ||| %s ||| %s ||| |||\n", *sides, *columns),
            *(_piece(head + b"%s\n", *sides, _probabilities(scores)) for scores in reordering),
        ]


def _parts(sides: Array) -> list[Array]:
    return [sides[first : first + _SIDES_AT_ONCE] for first in range(0, len(sides), _SIDES_AT_ONCE)]


def _probabilities(scores: Array) -> list[bytes]:
    return number_rows(np.exp(scores.astype(np.float64)), 7)


def _piece(layout: bytes, *columns: Iterable[bytes]) -> bytes:
    lines = sorted(map(layout.__mod__, zip(*columns, strict=True)))
    return gzip.compress(b"".join(lines), compresslevel=2, mtime=0)


@functools.cache
def _link_spellings() -> Ragged:
    return spellings(f"{i}-{j}" for i in range(MAX_SYMBOLS) for j in range(MAX_SYMBOLS))
