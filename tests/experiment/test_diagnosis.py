"""What the order scores rest on, people's links, and the verdict's second paragraph."""

import itertools

import numpy as np
import pytest
import sacrebleu

from experiments import ablate
from reorderkit import ReorderkitError, load_results
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.parallel_text import encode
from reorderkit.evaluation.order import counted_share
from reorderkit.experiment.diagnosis import expected_unknown
from reorderkit.experiment.gold import _carried_over
from reorderkit.training.alignment.evidence import has_evidence
from reorderkit_core import Ragged
from samples import lines_of, write

SYSTEMS = ["monotone", "distortion+lexicalized_msd"]


def test_a_link_needs_other_links_or_a_like_spelling():
    source = encode(["etxea qux telefono", "etxea zib", "etxeak wob"])
    target = encode(["house blorp telephone", "house fnord", "houses gyre"])
    links = parse_links(["0-0 1-1 2-2", "0-0 1-1", "0-0 1-1"], "links")
    assert has_evidence(source, target, links).tolist() == [1, 0, 1, 1, 0, 1, 0]


def test_the_share_of_pairs_that_count():
    assert counted_share(Ragged.of([[0, -1, 2], [1, 0], [-1]])) == (1 + 1) / (3 + 1)


def test_words_seen_once_foretell_the_unknown_ones():
    assert expected_unknown(encode(["a b a .", "c a 12"])) == 2 / 5


def test_peoples_links_are_carried_over_to_our_words():
    places = np.array([2, -1, 0, 1])
    assert _carried_over(places, "Don't go New York", "don 't go ￭ NewYork").tolist() == [
        2,
        2,
        -1,
        -1,
        0,
    ]


@pytest.fixture(scope="module")
def folder(testable_corpus, tmp_path_factory):
    return ablate(testable_corpus, tmp_path_factory.mktemp("gold") / "out", SYSTEMS).folder


def test_corrected_links_give_gold_scores(testable_corpus, folder, tmp_path):
    before, links = load_results(folder), lines_of(folder / "reference-order/links.txt")
    assert 0.3 < before.evidence <= 1
    checked = [line if number % 2 else "" for number, line in enumerate(links[:40])]
    results = ablate(testable_corpus, folder, SYSTEMS, gold=write(tmp_path / "x.align", checked))
    assert results.gold_sentences == 20
    for row, earlier in zip(results, before, strict=True):
        taus, orders = [], lines_of((folder / row.output).with_name("order.txt"))
        for line, order in zip(checked[1::2], orders[1::2], strict=False):
            pairs = sorted((tuple(map(int, x.split("-"))) for x in line.split()), reverse=True)
            places = [dict(pairs)[n] for n in map(int, order.split()) if n in dict(pairs)]
            signs = [np.sign(b - a) for a, b in itertools.combinations(places, 2) if a != b]
            taus.append(np.mean(signs))
        assert row.gold_tau == pytest.approx(100 * np.mean(taus))
        assert row.tau == earlier.tau
    assert results.comparisons[0].gold_tau_gain > 10
    assert "gold tau" in str(results)
    assert "people&#39;s links for 20 sentences" in (folder / "report.html").read_text()
    assert load_results(folder) == results


def test_gold_sentences_are_found_in_any_order(testable_corpus, folder, tmp_path):
    for side in ("ja", "en"):
        write(
            tmp_path / f"g.{side}", ["not in test", lines_of(testable_corpus / f"test.{side}")[7]]
        )
    gold = write(tmp_path / "g.align", ["0-0", "0-1 1-0"])
    assert ablate(testable_corpus, folder, SYSTEMS, gold=gold).gold_sentences == 1
    with pytest.raises(ReorderkitError, match="links none of the sentences of test"):
        ablate(testable_corpus, folder, SYSTEMS, gold=write(gold, ["0-0", ""]))
    with pytest.raises(ReorderkitError, match="line 1: the link 0-99 lies outside"):
        ablate(testable_corpus, folder, SYSTEMS, gold=write(tmp_path / "h.align", ["0-99"]))


def test_word_order_is_the_problem_of_a_distance_model(testable_corpus, tmp_path):
    results = ablate(testable_corpus, tmp_path, ["distortion"], oracle=True)
    assert "The largest problem is word order." in results.verdict
    assert not results.diagnosis.is_unlike_train


def test_a_test_set_of_other_words(testable_corpus, tmp_path):
    parts = {
        part: [lines_of(testable_corpus / f"{part}.{side}") for side in ("ja", "en")]
        for part in ("train", "dev", "test")
    }
    source, target = parts["test"]
    random = np.random.default_rng(0)
    stems = [["".join(random.choice([*"bdfgkqxz"], 8)) for _ in range(12)] for _ in source]
    source, target = (
        [
            " ".join([*(stem + ending for stem in row), line])
            for row, line in zip(stems, lines, strict=True)
        ]
        for lines, ending in ((source, "o"), (target, "a"))
    )
    results = ablate(parts | {"test": [source, target]}, tmp_path, SYSTEMS[1:], oracle=True)
    known = {word for line in parts["train"][0] for word in line.split()}
    words = [word for line in source for word in line.split() if any(map(str.isalpha, word))]
    found = results.diagnosis
    assert found.unknown == pytest.approx(np.mean([word not in known for word in words]))
    assert found.copying["chrf"] == pytest.approx(sacrebleu.corpus_chrf(source, [target]).score)
    assert found.unknown_gain > results.ceiling.gain
    assert "The largest problem is unknown words." in results.verdict
    assert "so test is unlike train" in results.verdict
    rows = [SYSTEMS[1], f"{SYSTEMS[1]}@lm-order=3"]
    close = ablate(parts | {"test": [source, target]}, tmp_path, rows)
    assert close.undecided()
    assert close.deciding_command is None
