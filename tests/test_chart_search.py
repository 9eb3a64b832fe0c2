import math
import random

import numpy as np
import pytest

import reorderkit
from oracles import chart
from oracles.classifiers import Verdicts
from oracles.stack import BruteForce
from reorderkit.search.decoder import Decoder
from samples import NO_PRUNING, lines_of, random_pairs, shaken, train_on, write


def features_of(tree, model, oracle, verdicts):
    known = [row for row in tree.rules if row]
    inverted = [(one, two) for order, one, two in tree.merges if order]
    values = {
        "flat.order": sum(math.log((0.7, 0.3)[order]) for order, _, _ in tree.merges),
        "distortion.distance": -sum(two[1] - one[0] for one, two in inverted),
        "LM0": oracle.data["LM0"].sentence(tree.words),
        "LM1": oracle.data["LM1"].sentence(tree.words),
        "WordPenalty0": -len(tree.words),
        "PhrasePenalty0": len(tree.rules),
    }
    if "mebtg" in model.reordering.models:
        values["mebtg.maxent_orientation"] = sum(
            verdicts("mebtg", "order", tree.words, tree.merges)
        )
    table = [sum(row[column] for row in known) for column in range(4)]
    return [*(values[name] for name in list(model.weights)[:-4]), *table]


@pytest.mark.parametrize(
    ("system", "span_limit", "order"),
    [
        ("chart/none", 9, 4),
        ("chart/monotone", 1, 3),
        ("chart/distortion+flat:p=0.7", 3, 2),
        ("mebtg:cutoff=0", 9, 3),
        ("mebtg:boundary=last,features=collocation,cutoff=0", 2, 1),
        ("distortion+mebtg:boundary=both,layers=word,class", 9, 5),
    ],
)
def test_against_brute_force(tmp_path, system, span_limit, order):
    rng = random.Random(system)
    pairs = random_pairs(rng.random(), 12, words=7)
    more_text = write(tmp_path / "more", [" ".join(e) for _, e, _ in random_pairs(5, 20)])
    settings = {"lm_text": more_text, "lm_order": order, "phrase_length": 3, "word_classes": 3}
    reorderkit.export(train_on(pairs, tmp_path, system="none", **settings), tmp_path / "moses")
    oracle = BruteForce(tmp_path / "moses")
    train_on(pairs, tmp_path, system=system, **settings)
    model = shaken(reorderkit.load(tmp_path / "model"), rng)
    decoder = Decoder(model, model.settings.changed(**NO_PRUNING, span_limit=max(2, span_limit)))
    for length in (1, 2, 3, 3, 4):
        words = [f"f{rng.randrange(8)}" for _ in range(length)]
        words[1:2] = ["new"] if length == 4 else words[1:2]
        verdicts, wanted = Verdicts(model, words), []
        for tree in chart.trees(words, oracle.data["TranslationModel0"], span_limit):
            score = features_of(tree, model, oracle, verdicts) @ model.weight_vector
            wanted.append((score - 100 * tree.rules.count(None), " ".join(tree.words)))
        wanted.sort(reverse=True)

        best = decoder.decode(" ".join(words), 300)
        np.testing.assert_allclose(best.scores, [score for score, _ in wanted[:300]], atol=1e-4)
        recomputed = best.features @ model.weight_vector - 100 * best.unknown_words
        np.testing.assert_allclose(recomputed, best.scores, atol=1e-4)
        assert decoder.decode(" ".join(words)).scores.tolist() == [best.scores[0]]

        by_text = {text: score for score, text in reversed(wanted)}
        distinct = decoder.decode(" ".join(words), 40, distinct=True).translations()
        top = sorted(by_text.values(), reverse=True)[:40]
        np.testing.assert_allclose([by_text[one.text] for one in distinct], top, atol=1e-4)
        assert len({one.text for one in distinct}) == len(distinct)


@pytest.fixture(scope="module")
def mebtg(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mebtg") / "model"
    return reorderkit.train(corpus / "train.ja", corpus / "train.en", folder, system="mebtg")


@pytest.mark.parametrize(
    "narrow", [{"beam": 1}, {"threshold": 1}, {"pop_limit": 1}, {"span_limit": 2}]
)
def test_each_kind_of_pruning_binds(mebtg, corpus, narrow):
    lines = lines_of(corpus / "test.ja")
    wide = sum(reorderkit.nbest(mebtg, line, 1, beam=200)[0].score for line in lines)
    assert sum(reorderkit.nbest(mebtg, line, 1, **narrow)[0].score for line in lines) < wide


@pytest.mark.parametrize("drop", [False, True])
def test_a_long_sentence_moves_no_word_past_the_span_limit(mebtg, corpus, drop):
    words = " ".join(lines_of(corpus / "train.ja")).split()[:300]
    words[::17] = ["zz"] * len(words[::17])
    for one in reorderkit.nbest(mebtg, " ".join(words), 3, span_limit=8, drop_unknown=drop):
        covered = [i for p in one.phrases for i in range(p.source_start, p.source_end)]
        assert sorted(covered) == list(range(300)) != covered
        assert np.abs(np.subtract(covered, range(300))).max() < 8
        assert ("zz" in one.text.split()) != drop
        total = np.dot(list(one.features.values()), mebtg.weight_vector) - 100 * len(words[::17])
        assert one.score == pytest.approx(total, abs=1e-3)


def test_a_flag_of_the_other_search_is_pointed_out(mebtg, caplog):
    reorderkit.translate(mebtg, "先生", distortion_limit=3)
    assert "--distortion-limit has no effect on the chart search" in caplog.text
