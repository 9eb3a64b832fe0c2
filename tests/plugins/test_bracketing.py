import collections
import itertools

import numpy as np
import pytest

import reorderkit
from reorderkit_bracketing.spans import CLASSES, merge_examples
from reorderkit_core import with_likely_links
from samples import batch_of, random_pairs, rows, train_on


def class_of(links, start, split, end):
    """By the target words that the three spans reach."""
    reached = []
    for low, high in ((start, split), (split, end), (start, end)):
        linked = [j for i, j in links if low <= i < high]
        if not linked or any(
            min(linked) <= j <= max(linked) and not low <= i < high for i, j in links
        ):
            return "neither"
        reached.append(min(linked))
    return "straight" if reached[0] < reached[1] else "inverted"


def test_each_example_has_its_true_class_and_each_corner_an_example():
    pairs = random_pairs(5, 400, longest=8)
    found, corners = merge_examples(batch_of(pairs, "chart")), set()
    for orientation, left, right in zip(found.orientation, *map(rows, found.blocks), strict=True):
        assert (left[0], left[2]) == right[:2]
        assert CLASSES[orientation] == class_of(pairs[left[0]][2], *left[1:3], right[2])
        corners.add((left[0], left[2], CLASSES[orientation]))
    assert min(collections.Counter(found.orientation.tolist()).values()) > 100
    wanted = {
        (number, spans[1], class_of(links, *spans))
        for number, (source, _, links) in enumerate(pairs)
        for spans in itertools.combinations(range(len(source) + 1), 3)
    }
    assert corners <= wanted
    assert {merge[2] for merge in wanted - corners} == {"neither"}


def test_a_stray_link_between_common_words_is_dropped():
    usual = list("ab"), list("AB"), [(0, 0), (1, 1)]
    batch = batch_of([usual] * 9 + [(list("ab"), list("AB"), [(0, 0), (0, 1), (1, 1)])])
    assert with_likely_links(batch, 0.011).links.row(9).tolist() == [[0, 0], [1, 1]]
    assert len(with_likely_links(batch, 0.009).links.row(9)) == 3


def test_it_brackets_unknown_words_by_their_particles(tmp_path):
    """`A B wo V` becomes `V A B`. No phrase helps, as every other word is new."""
    pairs = []
    for number, size in itertools.product(range(40), (1, 2, 3)):
        *nouns, verb = (f"w{number}.{size}.{n}" for n in range(size + 1))
        links = [(n, n + 1) for n in range(size + 1)] + [(size + 1, 0)]
        pairs.append(([*nouns, "wo", verb], [verb, *nouns, "WO"], links))
    model = train_on(pairs, tmp_path, system="bracketing", lm_order=1)
    best = reorderkit.nbest(model, "x y z wo v", 1)[0]
    assert best.text == "v x y z WO"
    assert np.exp(best.features["bracketing.order"]) == pytest.approx(1, abs=0.3)
