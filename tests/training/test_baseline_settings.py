"""Smoothing, the class language model and minimum Bayes risk."""

import collections
import math
import random

import numpy as np
import pytest
from sacrebleu.metrics import BLEU

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.search import risk
from samples import NO_PRUNING, lines_of, random_pairs, shaken, train_on, write


def test_good_turing_discounts_both_phrase_probabilities(tmp_path):
    pairs = random_pairs(0, 400, words=8)
    train_on(pairs, tmp_path / "b", system="none", smoothing="good-turing")
    plain = train_on(pairs, tmp_path / "a", system="none", smoothing="none").tables.table.unpacked()
    smooth = reorderkit.load(tmp_path / "b/model").tables.table.unpacked()
    counts = plain.counts[:, 2].round()
    n, kept = collections.Counter(counts.tolist()), np.exp(smooth.scores - plain.scores)
    for c in (1, 2):
        wanted = (c + 1) * n[c + 1] / n[c] / c
        np.testing.assert_allclose(
            kept[counts == c], np.tile([wanted, 1, wanted, 1], (n[c], 1)), 0.01
        )
    assert (kept[counts > 9] == 1).all()
    assert (np.diff(kept[np.argsort(counts), 0]) > -1e-5).all()
    assert kept.max() == 1


@pytest.mark.parametrize("system", ["distortion", "chart/flat", "hpb_ext:glue=serial"])
def test_the_class_model_is_a_language_model_of_the_text_in_classes(tmp_path, system):
    pairs = random_pairs(1, 40, words=6)
    classes = {f"e{n}": f"c{n % 3}" for n in range(6)}
    given = write(tmp_path / "classes", [" ".join(entry) for entry in classes.items()])
    train_on(pairs, tmp_path / "a", system=system, class_lm=5, target_classes=given)
    model = shaken(reorderkit.load(tmp_path / "a/model"), random.Random(0))
    in_classes = [
        (source, [classes[word] for word in target], links) for source, target, links in pairs
    ]
    oracle = train_on(in_classes, tmp_path / "b", system="monotone", lm_order=5)
    found = reorderkit.nbest(model, "f0 f1 new f2", 60, **NO_PRUNING)
    for one in found:
        # Words that are unknown in the source are copied, and the oracle's model scores them.
        (copied,) = reorderkit.nbest(
            oracle, " ".join(classes.get(w, w) for w in one.text.split()), 1
        )
        assert one.features["LM1"] == pytest.approx(copied.features["LM0"], abs=1e-4)
        total = np.dot(list(one.features.values()), model.weight_vector)
        assert one.score == pytest.approx(total - 100, abs=1e-4)
    with pytest.raises(ReorderkitError, match="cannot be exported"):
        reorderkit.export(model, tmp_path / "moses")


@pytest.mark.parametrize("system", ["distortion", "chart/flat"])
def test_least_risk_is_the_highest_expected_bleu(tmp_path, system):
    model, changed = train_on(random_pairs(2, 60), tmp_path, system=system), 0
    bleu = BLEU(tokenize="none", smooth_method="add-k", smooth_value=1)
    for source, _, _ in random_pairs(3, 10, longest=8):
        listed = reorderkit.nbest(model, " ".join(source), 12, distinct=True)
        gains = {
            one.text: sum(
                math.exp(risk.SHARPNESS * (other.score - listed[0].score))
                * bleu.corpus_score([one.text], [[other.text]]).score
                for other in listed
            )
            for one in listed
        }
        chosen = reorderkit.translate(model, " ".join(source), mbr=12)
        assert gains[chosen] == pytest.approx(max(gains.values()))
        changed += chosen != listed[0].text
    assert changed


def test_each_is_ablated_and_shares_the_rest(corpus, tmp_path):
    settings = ["", "@smoothing=good-turing", "@class-lm=3", "@mbr=20"]
    systems = [f"distortion{suffix}" for suffix in settings]
    results = reorderkit.ablate(
        corpus, "ja", "en", tmp_path, systems=systems, rounds=1, word_classes=5
    )
    plain, smooth, classes, by_risk = map(results.model, systems)
    assert len(smooth.tables.table.discounts) > len(plain.tables.table.discounts) == 0
    assert classes.weights.keys() - plain.weights.keys() == {"LM1"}
    assert by_risk.weights == plain.weights
    output = lines_of(tmp_path / results.systems[3].output)
    assert output == reorderkit.translate(by_risk, corpus / "test.ja")
