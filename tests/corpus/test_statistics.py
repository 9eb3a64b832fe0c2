import itertools
import json

import numpy as np
import pytest
from scipy.stats import kendalltau

import reorderkit
from reorderkit.analysis.preordering import agreed_order, improved_order, target_order
from reorderkit.corpus.statistics import kendall_taus, links_of, measure
from reorderkit.search.derivations import Step
from samples import lines_of, run, train_on, write


def as_links(orders):
    return links_of([[(word, place) for place, word in enumerate(order)] for order in orders])


def test_tau_and_the_reach_of_a_btg_on_all_permutations():
    orders = list(itertools.permutations(range(5)))
    wanted = [kendalltau(range(5), order).statistic for order in orders]
    np.testing.assert_allclose(kendall_taus(as_links(orders)), wanted, atol=1e-12)
    assert measure(as_links(orders)).btg_reachable == 90 / 120  # The fifth Schröder number.


def test_steps_jumps_and_the_suggested_limit():
    statistics = measure(as_links([(0, 2, 1, 3)]))
    assert (statistics.monotone, statistics.swap, statistics.discontinuous) == (0.25, 0.25, 0.5)
    assert (statistics.jumps, statistics.mean_jump) == ([0.25, 0.5, 0.25], 1)
    for length, limit in ((3, 6), (10, 10), (40, 14)):
        verb_first = (length - 1, *range(length - 1))
        assert measure(as_links([verb_first])).suggested_distortion_limit == limit


def test_the_command(tmp_path):
    text, links = write(tmp_path / "text", ["a b", "c"]), write(tmp_path / "links", ["0-1 1-0", ""])
    assert (
        json.loads(run("stats", text, text, "--alignment", links, "--json").stdout)["kendall_tau"]
        == -1
    )
    assert "--distortion-limit 6" in run("stats", text, text, "--alignment", links).stdout


def test_preorder_follows_links_within_phrases_and_keeps_every_word(tmp_path):
    train_on([(list("abc"), list("ACB"), [(0, 0), (1, 2), (2, 1)])] * 3, tmp_path, system="mebtg")
    text = "a b c\n\nx\n"
    assert run("preorder", tmp_path / "model", input=text).stdout == "a c b\n\nx\n"
    assert run("preorder", tmp_path / "model", "--permutation", input=text).stdout == "0 2 1\n\n0\n"
    # Words 0 and 2 have no link, and stay with word 1.
    assert target_order([Step("phrase", 0, 4, 0, 2, (), ((1, 1), (3, 0)))]) == [3, 0, 1, 2]


def test_a_word_without_a_link_goes_where_a_worse_translation_links_it():
    def phrase(*links):
        return [Step("phrase", 0, 3, 0, 3, (), links)]

    best, worse = phrase((0, 1), (1, 2)), phrase((0, 2), (1, 1), (2, 0))
    assert agreed_order([best], np.zeros(1)) == [0, 1, 2]
    assert agreed_order([best, worse], np.array([-1.0, -3.0])) == [2, 0, 1]
    assert agreed_order([best, worse, worse], np.array([-1.0, -1.1, -1.1])) == [2, 1, 0]


@pytest.mark.parametrize("seed", range(20))
def test_no_single_move_betters_an_improved_order(seed):
    rng = np.random.default_rng(seed)
    votes, start = rng.random((7, 7)), rng.permutation(7).tolist()

    def support(order):
        return sum(votes[second, first] for first, second in itertools.combinations(order, 2))

    found = improved_order(start, votes - votes.T)
    assert sorted(found) == list(range(7))
    assert support(found) >= support(start)
    for word, place in itertools.product(found, range(7)):
        rest = [other for other in found if other != word]
        assert support([*rest[:place], word, *rest[place:]]) <= support(found) + 1e-6


@pytest.mark.parametrize("system", ["mebtg", "hpb_ext"])
def test_preorder_puts_the_verb_before_its_object(corpus, tmp_path, system):
    reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path / "m", system=system, tune=False
    )
    lines = [line for line in lines_of(corpus / "test.ja") if " を " in line]
    found = reorderkit.preorder(tmp_path / "m", lines, drop_unknown=True)
    for line, preordered in zip(lines, found, strict=True):
        assert sorted(preordered.permutation) == list(range(len(line.split())))
        assert preordered.words == [line.split()[n] for n in preordered.permutation]
    verb = [
        preordered.permutation.index(len(preordered.words) - 2) < len(preordered.words) - 2
        for preordered in found
    ]
    assert np.mean(verb) > 0.8
