import collections
import math

import pytest

import reorderkit
from oracles import blocks as slow
from reorderkit_mebtg.corners import corner_examples
from samples import batch_of, random_pairs, rows, train_on


def figure_2(n, m, links):
    aligned = {j for _, j in links}
    corners = collections.defaultdict(lambda: collections.defaultdict(list))
    for a, b, c, d in slow.blocks(n, m, links):
        if c not in aligned or d - 1 not in aligned:
            continue
        extended = [(c - 1, d)] * (c > 0 and c - 1 not in aligned)
        extended += [(c, d + 1)] * (d < m and d not in aligned)
        for low, high in [(c, d), *extended]:
            block = (a, b, low, high)
            corners[a, low]["topright"].append(block)
            corners[b, high]["bottomleft"].append(block)
            corners[b, low]["topleft"].append(block)
            corners[a, high]["bottomright"].append(block)

    def size(block):
        return block[1] - block[0], block[3] - block[2]

    for corner in corners.values():
        if corner["bottomleft"] and corner["topright"]:
            yield 0, min(corner["bottomleft"], key=size), min(corner["topright"], key=size)
        elif corner["topleft"] and corner["bottomright"]:
            yield 1, max(corner["topleft"], key=size), max(corner["bottomright"], key=size)


def test_examples_follow_figure_2():
    pairs = random_pairs(3, 400, longest=8)
    found = corner_examples(batch_of(pairs, "chart"))
    ours = [
        (one[0], order, one[1:], two[1:])
        for order, one, two in zip(found.orientation, *map(rows, found.blocks), strict=True)
    ]
    wanted = [
        (number, *example)
        for number, (source, target, links) in enumerate(pairs)
        for example in figure_2(len(source), len(target), links)
    ]
    assert sorted(ours) == sorted(wanted)
    assert min(collections.Counter(found.orientation.tolist()).values()) > 100


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ("features=lexical,boundary=first", 4),
        ("features=lexical", 8),
        ("boundary=last", 8),
        ("layers=word,class", 32),
    ],
)
def test_the_options_choose_the_templates(tmp_path, options, count):
    model = train_on(random_pairs(0, 9), tmp_path, system=f"mebtg:{options}")
    assert len(set(model.reordering.models["mebtg"]["order"].templates)) == count


@pytest.mark.parametrize("system", ["mebtg", "zens_ney", "chart/flat:p=estimate"])
@pytest.mark.parametrize(("words", "warning"), [("ab", "only '"), ("a", "no examples")])
def test_a_corpus_with_nothing_to_learn_trains_with_a_warning(
    tmp_path, caplog, system, words, warning
):
    pair = (list(words), list(words.upper()), [(i, i) for i in range(len(words))])
    train_on([pair] * 3, tmp_path, system=system)
    assert warning in caplog.text
    (best,) = reorderkit.nbest(tmp_path / "model", "a x a", 1)
    assert sorted(best.text.split()) == ["A", "A", "x"]
    assert math.isfinite(best.score)


def test_flat_counts_inversions_for_the_chart(tmp_path):
    pairs = [(list("abcd"), list("wxyz"), [(0, 0), (1, 2), (2, 1), (3, 3)])]  # Right, left, right.
    model = train_on(pairs, tmp_path, system="chart/flat:p=estimate")
    found = {one.text: one.features["flat.order"] for one in reorderkit.nbest(model, "p q", 2)}
    assert found == pytest.approx({"p q": math.log(2.5 / 4), "q p": math.log(1.5 / 4)})
