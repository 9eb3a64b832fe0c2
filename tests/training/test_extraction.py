import collections

import numpy as np
import pytest

from oracles import blocks as slow
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.phrases.extraction import extract_blocks
from reorderkit_core import orientations_among
from samples import batch_of, random_pairs, rows, train_on

PAIRS = random_pairs(3, 150, longest=8)


def slow_blocks(longest=999):
    return [
        (number, *block)
        for number, (source, target, links) in enumerate(PAIRS)
        for block in slow.blocks(len(source), len(target), links, longest)
    ]


@pytest.mark.parametrize("longest", [1, 3, 7])
def test_phrase_pairs_are_the_consistent_blocks(longest):
    assert sorted(rows(batch_of(PAIRS, length=longest).phrase_pairs())) == slow_blocks(longest)


def test_blocks_of_any_length():
    assert sorted(rows(batch_of(PAIRS).blocks())) == slow_blocks()


def test_length_ratio():
    batch = batch_of(PAIRS)
    found = extract_blocks(
        batch.source.words, batch.target.words, batch.links, PhraseLimits(7, 1.5)
    )
    wanted = [b for b in slow_blocks(7) if 2 / 3 <= (b[2] - b[1]) / (b[4] - b[3]) <= 1.5]
    assert sorted(rows(found)) == wanted != slow_blocks(7)


@pytest.mark.parametrize("direction", ["backward", "forward"])
@pytest.mark.parametrize("neighbours", ["link_blocks", "phrase_pairs", "blocks"])
def test_orientations(neighbours, direction):
    batch = batch_of(PAIRS, length=2)
    pairs, among = batch.phrase_pairs(), getattr(batch, neighbours)()
    by_sentence = collections.defaultdict(list)
    for number, *block in rows(among):
        by_sentence[number].append(block)
    wanted = [
        slow.orientation(block, by_sentence[n], len(PAIRS[n][0]), len(PAIRS[n][1]), direction)
        for n, *block in rows(pairs)
    ]
    assert set(wanted) == set("MSLR")
    assert ["MSLR"[o] for o in orientations_among(batch, pairs, among, direction)] == wanted


def test_forward_orientation_looks_at_where_the_next_phrase_starts():
    batch = batch_of([(["A", "B", "C"], ["c", "a", "b"], [(0, 1), (1, 2), (2, 0)])])
    pairs = batch.phrase_pairs()
    found = dict(zip(rows(pairs), orientations_among(batch, pairs, pairs, "forward"), strict=True))
    assert "MSLR"[found[0, 2, 3, 0, 1]] == "S"


def test_the_commonest_inner_alignment_is_kept(tmp_path):
    straight = (["a", "b"], ["x", "y"], [(0, 0), (1, 1)])
    crossed = (["a", "b"], ["x", "y"], [(0, 1), (1, 0)])
    for name, common, rare in (("one", straight, crossed), ("two", crossed, straight)):
        table = train_on([rare, common, common], tmp_path / name).tables.table.unpacked()
        (pair,) = np.flatnonzero(table.target.lengths == 2)
        assert list(map(tuple, table.links.row(pair).tolist())) == common[2]
