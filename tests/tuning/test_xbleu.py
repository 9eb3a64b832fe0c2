import shutil

import numpy as np
import pytest
import sacrebleu

import reorderkit
from reorderkit.search.sidetracks import PACKED_ARC
from reorderkit.tuning import rounds, xbleu
from reorderkit.tuning.bleu import bleu
from reorderkit.tuning.forests import Forests
from reorderkit_core import Ragged
from samples import lines_of

LENGTH = 20


def planted(seed, truth, sentences, active=None, choices=8):
    """Lists of (columns, features, matches): more under the true weights tends to match more."""
    rng, lists = np.random.default_rng(seed), []
    for _ in range(sentences):
        sparse = np.arange(4, len(truth))
        columns = np.r_[:4, np.sort(rng.choice(sparse, active, False)) if active else sparse]
        features = rng.normal(size=(choices, len(columns)))
        worth = features @ truth[columns] + rng.normal(0, 0.5, choices)
        lists.append((columns, features, np.clip(np.round(10 + 2 * worth), 0, LENGTH)))
    return lists


def search(lists, weights):
    """What a decoder would return: the best of each list, and the rest as sidetracks."""
    forests = []
    for columns, features, matches in lists:
        order = np.argsort(-features @ weights[columns])
        statistics = np.column_stack([*[matches[order]] * 4, np.full((len(order), 5), LENGTH)])
        statistics[1:] -= statistics[0]
        rows = [(0, -1, -1, row or -1) for row in range(len(order))]
        arcs = np.array([*rows, (1, 0, -1, 0)], PACKED_ARC)
        changed = Ragged.of([[], *[columns] * (len(order) - 1)])
        changes = (features[order[1:]] - features[order[0]]).ravel()
        forests.append(Forests(arcs, np.array([len(order)]), statistics, changed, changes))
    return Forests.of(forests)


def tuned(lists, start):
    region, weights = xbleu.TrustRegion(xbleu.Prior(start, len(start))), start
    for _ in range(10):
        following = region.step(xbleu.ExpectedBleu(search(lists, weights), weights, region.prior))
        if following is None:
            break
        weights = following
    return weights


def cosine(a, b):
    return a @ b / np.linalg.norm(a) / np.linalg.norm(b)


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_planted_weights_and_leaves_noise_at_zero(seed):
    truth, start = np.array([1, -0.5, 0.2, 0.6, 0.5, 0]), np.array([0.5, 0.2, 0.5, 0.2, 0, 0])
    weights = tuned(planted(seed, truth, 400), start)
    assert cosine(start, truth) < 0.7
    assert cosine(weights, truth) > 0.98
    assert weights[5] == 0


def test_units_do_not_matter():
    lists, start = planted(0, np.array([1, -0.5, 0.2, 0.6]), 100), np.full(4, 0.3)
    units = np.array([1000, 1, 0.001, 7])
    scaled = [(columns, features * units, matches) for columns, features, matches in lists]
    assert cosine(tuned(scaled, 5 * start / units) * units, tuned(lists, start)) > 0.99999


def test_thousands_of_sparse_features():
    """Each is seen in about 30 sentences, and one in ten matters."""
    truth = np.r_[0.3, 0.3, 0.3, 0.3, np.tile([1.5, -1.5, *[0] * 18], 100)]
    start = np.r_[truth[:4], np.zeros(2000)]
    weights, held_out = tuned(planted(0, truth, 3000, 20), start), planted(1, truth, 300, 20)
    before, after, most = (search(held_out, vector).score for vector in (start, weights, truth))
    assert after - before > 0.9 * (most - before)
    assert np.count_nonzero(weights[truth == 0]) < 0.05 * 1800


def test_rounds_end_at_a_step_within_noise(monkeypatch):
    truth = np.array([1, -0.5, 0.2, 0.6])

    def steps_taken(start):
        prior, samples = xbleu.Prior(start, 4), (planted(seed, truth, 400) for seed in range(10))
        found = (xbleu.ExpectedBleu(search(lists, start), start, prior) for lists in samples)
        return sum(xbleu.TrustRegion(prior).step(objective) is not None for objective in found)

    monkeypatch.setattr(xbleu, "SHORTEST_STEP", 0)
    assert steps_taken(truth) <= 2
    monkeypatch.setattr(xbleu, "NOISY_STEP", np.inf)
    assert steps_taken(truth + np.array([0, 0, 0.3, 0])) == 10
    monkeypatch.setattr(xbleu, "NOISY_STEP", 0)
    assert steps_taken(truth) == 10


def test_no_step_is_longer_than_the_bound():
    lists, start = planted(0, np.array([-1, -1, -1, 1.0]), 200), np.ones(4)
    objective = xbleu.ExpectedBleu(search(lists, start), start, xbleu.Prior(start, 4))
    first = xbleu.TrustRegion(objective.prior).step(objective)
    assert 0.96 < cosine(first * objective.spread, start * objective.spread) < 0.98


@pytest.mark.parametrize("length", [700.0, 1000.0, 1300.0])
def test_smooth_bleu_is_bleu_but_for_its_corner_and_has_its_gradient(length):
    sums = np.array([600, 400, 250, 150, length, length - 100, length - 200, length - 300, 1000])
    value, gradient = xbleu.smooth_log_bleu(sums)
    assert np.exp(value) == pytest.approx(bleu(sums), rel=0.01 if length == 1000 else 1e-6)
    numeric = [(xbleu.smooth_log_bleu(sums + d)[0] - value) / 1e-4 for d in 1e-4 * np.eye(9)]
    np.testing.assert_allclose(gradient, numeric, rtol=1e-3, atol=1e-9)


def test_neither_the_seed_nor_the_threads_change_the_weights(model, corpus, tmp_path):
    one, two = (
        reorderkit.tune(
            shutil.copytree(model, tmp_path / str(n)),
            corpus / "dev.ja",
            corpus / "dev.en",
            seed=n,
            jobs=n,
        )
        for n in (1, 3)
    )
    assert one.model.weights == two.model.weights != reorderkit.load(model).weights


def test_a_chart_is_judged_with_its_own_beam(corpus, tmp_path):
    reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path, system="chart/distortion", tune=False
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(rounds.NARROW_BEAMS, "chart", 1)
        patch.setattr(rounds, "MIN_WORDS_FOR_NARROW_BEAM", 0)
        tuning = reorderkit.tune(tmp_path, corpus / "dev.ja", corpus / "dev.en", beam=30)
    output = reorderkit.translate(tmp_path, lines_of(corpus / "dev.ja"))
    wanted = sacrebleu.corpus_bleu(output, [lines_of(corpus / "dev.en")], tokenize="none").score
    assert tuning.bleu == pytest.approx(wanted)
    assert reorderkit.load(tmp_path).settings.beam == 30


def test_the_start_stays_if_every_step_is_for_the_worse(model, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr(xbleu.TrustRegion, "step", lambda _, objective: -np.abs(objective.weights))
    copy = shutil.copytree(model, tmp_path / "model")
    tuning = reorderkit.tune(copy, corpus / "dev.ja", corpus / "dev.en", rounds=1)
    assert tuning.history[1] < tuning.history[0] == tuning.bleu
    assert reorderkit.load(copy).weights == reorderkit.load(model).weights


def test_tuning_starts_over_if_the_narrow_beam_has_misled_it(model, corpus, tmp_path, monkeypatch):
    def tuned(name):
        copy = shutil.copytree(model, tmp_path / name)
        return reorderkit.tune(copy, corpus / "dev.ja", corpus / "dev.en", rounds=2).model.weights

    wide = tuned("wide")
    monkeypatch.setitem(rounds.NARROW_BEAMS, "stack", 2)
    monkeypatch.setattr(rounds, "MIN_WORDS_FOR_NARROW_BEAM", 0)
    monkeypatch.setattr("reorderkit.tuning.rounds.MAX_NARROW_BEAM_GAP", 100)
    assert tuned("narrow") != wide
    monkeypatch.setattr("reorderkit.tuning.rounds.MAX_NARROW_BEAM_GAP", -100)
    assert tuned("misled") == wide
