import itertools

import numpy as np
import pytest
from scipy.stats import kendalltau

from reorderkit.corpus.links import first_links
from reorderkit.corpus.statistics import links_of
from reorderkit.evaluation.order import order_counts
from reorderkit_core import Ragged


def counts(places, order):
    return order_counts(Ragged.of([places]), np.array([0]), Ragged.of([order]))[0].tolist()


@pytest.mark.parametrize("seed", range(30))
def test_against_scipy_and_talbots_chunks(seed):
    random = np.random.default_rng(seed)
    places, order = random.permutation(9), random.permutation(9)
    places[random.integers(9, size=3)] = -1
    linked = [places[word] for word in order if places[word] >= 0]
    ranks = np.argsort(np.argsort(linked))
    chunks = 1 + sum(second != first + 1 for first, second in itertools.pairwise(ranks))
    tau = kendalltau(linked, range(len(linked))).statistic
    wanted = [tau, 1, len(linked) - chunks, len(linked) - 1]
    assert counts(places, order) == pytest.approx(wanted)


def test_words_of_one_place_may_come_in_any_order():
    assert counts([0, 1, 1, 2], [0, 2, 1, 3]) == counts([0, 1, 1, 2], [0, 1, 2, 3]) == [1, 1, 3, 3]
    assert counts([4, 4, -1], [2, 1, 0]) == counts([], []) == [0, 0, 0, 0]


def test_first_links():
    links = links_of([[(0, 3), (0, 1), (2, 0)], [], [(1, 5)]])
    assert first_links(links, np.array([3, 1, 2])).values.tolist() == [1, -1, 0, -1, -1, 5]
