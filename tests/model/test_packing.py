"""The compact forms of the table and of the frequencies hold what the plain ones hold."""

import random

import numpy as np
import pytest

from reorderkit.model.packed import LEXICAL_UNIT, PackedTable, pack
from reorderkit.model.reordering.compact import CompactFrequency
from reorderkit.model.table import WHOLE_COUNT
from reorderkit.runtime.numbers import number_rows
from reorderkit.search import option_cache
from reorderkit_core import Events, Ragged, RelativeFrequency
from reorderkit_core.numeric.hashing import row_keys
from samples import best_of, random_pairs, train_on


def random_side(rng):
    """Its pairs, many of them variants of the one before."""
    pairs = []
    for _ in range(rng.randint(1, 9)):
        words = [rng.choice([-2, -1, 3, 4, 70_000]) for _ in range(rng.choice([1, 2, 3, 20, 255]))]
        links = sorted({(rng.choice([0, 254]), rng.randrange(len(words))) for _ in range(3)})
        inverse = rng.choice([0, 5, 1 << 30])
        if pairs and len(pairs[-1][0]) < 200 and rng.random() < 0.6:
            old, links, (inverse, _), _ = pairs[-1]
            dropped = rng.randint(0, min(j for _, j in links))
            words = old[dropped : rng.randint(max(j for _, j in links) + 1, len(old))] + words[:2]
            links = [(i, j - dropped) for i, j in links]
        count = rng.choice([WHOLE_COUNT, WHOLE_COUNT // 3, 10**8 * WHOLE_COUNT])
        pairs.append(
            (words, links, (inverse, rng.randrange(999)), (count, count * rng.randint(1, 2)))
        )
    return [rng.choice([-1, 3, 300]) for _ in range(rng.randint(1, 7))], pairs


def listed(rows):
    return [rows.row(n).tolist() for n in range(rows.size)]


def test_any_sides_come_back_as_they_were_packed():
    rng = random.Random(0)
    sources, by_side = zip(*(random_side(rng) for _ in range(300)), strict=True)
    words, links, lexical, counts = zip(
        *(pair for of_side in by_side for pair in of_side), strict=True
    )
    records, starts = pack(
        Ragged.of(sources),
        Ragged.cut(None, [*map(len, by_side)]).offsets,
        Ragged.of(words),
        Ragged.cut(np.concatenate(links).astype(np.int32), [*map(len, links)]),
        np.array(lexical),
        np.array(counts),
    )
    sides = rng.choices(range(300), k=200)
    table = PackedTable(np.arange(300), np.arange(0), starts, records, [7]).take(np.array(sides))
    wanted = [(*pair, sum(p[3][0] for p in by_side[n])) for n in sides for pair in by_side[n]]
    words, links, lexical, counts, totals = zip(*wanted, strict=True)
    assert listed(table.source) == [sources[n] for n in sides]
    assert listed(table.target) == list(words)
    assert listed(table.links) == [list(map(list, of_pair)) for of_pair in links]
    counts = np.array(
        [(target, total, n) for (n, target), total in zip(counts, totals, strict=True)]
    )
    assert table.counts == pytest.approx(counts / WHOLE_COUNT)
    assert table.scores[:, ::2] == pytest.approx(np.log(counts[:, 2:] / counts[:, :2]), abs=1e-5)
    assert table.scores[:, 1::2] == pytest.approx(np.array(lexical) * LEXICAL_UNIT)


def test_any_bytes_unpack_within_their_arrays():
    """The tests run with bounds checks."""
    rng = np.random.default_rng(0)
    for highest in (4, 16, 128, 256) * 50:
        records, starts = rng.integers(highest, size=300, dtype=np.uint8), rng.integers(301, size=9)
        table = PackedTable(np.arange(8), np.arange(0), starts, records, [7]).take(np.arange(8))
        assert table.target.size == table.links.size == len(table.scores) == table.first_pair[-1]
        assert min(table.target.lengths.min(initial=0), table.links.lengths.min(initial=0)) == 0


@pytest.mark.parametrize("system", [None, "hpb_ext:gap_words=1"])
def test_a_shelf_that_keeps_filling_up_changes_nothing(tmp_path, monkeypatch, system):
    pairs = random_pairs(3, 80, words=12)
    model = train_on(pairs, tmp_path, system=system, table_limit=3)
    lines = [" ".join(source) for source, _, _ in pairs]
    alone = [best_of(model, [line], k=3)[0].translations() for line in lines]
    monkeypatch.setattr(option_cache, "_ROWS", 8)
    assert [best.translations() for best in best_of(model, lines, k=3, jobs=1)] == alone


@pytest.mark.parametrize(("size", "most"), [(1, 2), (40, 3), (600_000, 9), (70_000, 10**6)])
def test_compact_frequencies_are_the_plain_ones(size, most):
    rng = np.random.default_rng(size)
    features = np.arange(2 * size + 9)[:, None]
    counts = rng.integers(most, size=(size, 3)) / 2
    events = Events("kind", tuple("abc"), (), features, counts, np.sort(row_keys(features[:size])))
    plain = RelativeFrequency.fit(events, 0.1)
    compact = CompactFrequency.of(plain)
    compact.check(3)
    assert isinstance(compact, RelativeFrequency)
    assert np.array_equal(compact.contexts, plain.contexts)
    assert np.array_equal(compact.table, plain.table)
    assert np.array_equal(compact.log_probabilities(features), plain.log_probabilities(features))
    assert np.array_equal(compact.where_seen(features, 7.0), plain.where_seen(features, 7.0))


def test_numbers_keep_their_significant_digits():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(999, 3)) * 10.0 ** rng.integers(-60, 30, size=(999, 3))
    values[:3] = [[0, 1, 0.5], [-1e-5, 12_000, 0.000123], [0.99999999, 9_999_999.9, 1e9]]
    rows = number_rows(values, 7)
    assert rows[:3] == [b"0 1 0.5", b"-1e-5 12000 0.000123", b"1 10000000 1e9"]
    assert np.allclose([[*map(float, row.split())] for row in rows], values, rtol=6e-7, atol=0)
