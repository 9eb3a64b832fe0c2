import collections
import math

import pytest

import reorderkit
from oracles import blocks as slow
from oracles.stack import CLASSES
from oracles.tables import numbers, read_table
from samples import random_pairs, train_on


def test_flat_charges_each_step(tmp_path):
    model = train_on(random_pairs(0, 5), tmp_path, system="flat:p=0.8")
    found = {one.text: one.features["flat.order"] for one in reorderkit.nbest(model, "x y z", 6)}
    assert found["x y z"] == pytest.approx(3 * math.log(0.8))
    assert found["y z x"] == pytest.approx(math.log(0.8) + 2 * math.log(0.2))
    assert found["z y x"] == pytest.approx(3 * math.log(0.2))


def test_flat_estimates_p_from_steps_between_aligned_words(tmp_path):
    pairs = [
        (list("abcd"), list("wxyz"), [(0, 0), (2, 1), (3, 2), (3, 3)]),  # Kept twice.
        (list("abc"), list("xyz"), [(0, 2), (1, 0), (2, 1)]),  # Kept, then changed.
    ]
    train_on(pairs, tmp_path, system="flat:p=estimate")
    (one,) = reorderkit.nbest(tmp_path / "model", "new", 1)
    assert one.features["flat.order"] == pytest.approx(math.log(3.5 / 5))


@pytest.mark.parametrize("extraction", ["word", "phrase"])
@pytest.mark.parametrize(
    ("scheme", "direction", "condition", "smoothing"),
    [
        ("msd", "bidirectional", "fe", 0.5),
        ("mslr", "bidirectional", "f", 0.1),
        ("monotonicity", "backward", "fe", 0),
        ("leftright", "forward", "f", 2),
    ],
)
def test_lexicalized_tables(tmp_path, extraction, scheme, direction, condition, smoothing):
    pairs = random_pairs(1, 40)
    spec = (
        f"lexicalized_msd:extraction={extraction},orientations={scheme},direction={direction},"
        f"condition={condition},smoothing={smoothing}"
    )
    reorderkit.export(train_on(pairs, tmp_path, system=spec, phrase_length=3), tmp_path / "out")
    directions = ["backward", "forward"] if direction == "bidirectional" else [direction]
    counts = collections.Counter()
    for source, target, links in pairs:
        found = slow.blocks(len(source), len(target), links, 3)
        among = found if extraction == "phrase" else [(i, i + 1, j, j + 1) for i, j in links]
        for a, b, c, d in found:
            key = (" ".join(source[a:b]), " ".join(target[c:d]))[: len(condition)]
            for side in directions:
                kind = slow.orientation((a, b, c, d), among, len(source), len(target), side)
                counts[key, side, CLASSES[scheme]["MSLR".index(kind)]] += 1
    table = read_table(tmp_path / "out/reordering-table.gz")
    assert len(table) > 100
    for pair, row in table.items():
        wanted = []
        for side in directions:
            classes = sorted(set(CLASSES[scheme]))
            smoothed = [counts[pair[: len(condition)], side, name] + smoothing for name in classes]
            wanted += [count / sum(smoothed) for count in smoothed]
        assert numbers(row[0]) == pytest.approx(wanted, abs=1e-6)
