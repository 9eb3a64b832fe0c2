"""Tuning by chrF."""

import random
import shutil

import numpy as np
import pytest
from sacrebleu.metrics import CHRF

import reorderkit
from reorderkit.corpus.parallel_text import encode
from reorderkit.settings.tuning import OPTIMIZERS
from reorderkit.tuning.metrics import score, statistics_of
from reorderkit.tuning.xbleu import CHRF_POWER, smooth_log_chrf
from samples import lines_of


@pytest.mark.parametrize(("metric", "word_order"), [("chrf", 0), ("chrf++", 2)])
@pytest.mark.parametrize("seed", range(10))
def test_it_equals_sacrebleus(seed, metric, word_order):
    rng, words = random.Random(seed), ["a", "ab", "bäb", "abc", "本"]
    lines = [" ".join(rng.choices(words, k=rng.randint(0, 7))) for _ in range(9)]
    hypotheses, references = lines[:6], lines[6 : 7 + seed % 3]
    rows, theirs = (
        statistics_of(encode(hypotheses), references, metric),
        CHRF(word_order=word_order),
    )
    for hypothesis, row in zip(hypotheses, rows, strict=True):
        assert 100 * score(row) == pytest.approx(
            theirs.sentence_score(hypothesis, references).score
        )
    wanted = theirs.corpus_score(hypotheses, [[one] * 6 for one in references]).score
    assert 100 * score(rows.sum(axis=0)) == pytest.approx(wanted)


def test_marks_of_spacing_and_of_subwords_are_no_characters():
    (row,) = statistics_of(encode(["un@@ der ￭-￭ go"]), ["under-go"], "chrf")
    assert score(row) == 1


def test_the_smooth_objective_and_its_gradient():
    sums = np.random.default_rng(0).uniform(200, 300, 18) * np.repeat([1, 2, 3], 6)
    value, gradient = smooth_log_chrf(sums)
    steps = [(smooth_log_chrf(sums + step)[0] - value) / 1e-4 for step in 1e-4 * np.eye(18)]
    np.testing.assert_allclose(gradient, steps, rtol=1e-3)
    other = sums * np.repeat([1.3, 1, 1.1], 6)
    change = CHRF_POWER * np.log(score(other) / score(sums))
    assert smooth_log_chrf(other)[0] - value == pytest.approx(change)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_each_optimizer_raises_it(model, corpus, tmp_path, optimizer):
    folder, dev = shutil.copytree(model, tmp_path / "model"), (corpus / "dev.ja", corpus / "dev.en")
    tuning = reorderkit.tune(folder, *dev, metric="chrf", optimizer=optimizer, rounds=4, beam=20)
    output = reorderkit.translate(folder, lines_of(dev[0]))
    assert tuning.score == pytest.approx(CHRF().corpus_score(output, [lines_of(dev[1])]).score)
    assert tuning.bleu == pytest.approx(reorderkit.evaluate(output, dev[1]).bleu)
    assert tuning.score > tuning.history[0] + 0.5
    assert "chrF on dev" in repr(reorderkit.load(folder))
