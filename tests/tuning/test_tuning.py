import random
import shutil

import numpy as np
import pytest
import sacrebleu

import reorderkit
from reorderkit.corpus.parallel_text import encode
from reorderkit.settings.tuning import OPTIMIZERS
from reorderkit.tuning import mert, mira, simplex
from reorderkit.tuning.bleu import bleu, bleu_statistics_of
from reorderkit.tuning.pool import Entries, Pool, pool_score
from samples import lines_of, write


def sentences(rng, count):
    return [" ".join(rng.choices("abc", k=rng.randint(0, 9))) for _ in range(count)]


@pytest.mark.parametrize("seed", range(30))
def test_bleu_equals_sacrebleus(seed):
    rng = random.Random(seed)
    hypotheses, references = sentences(rng, 5), sentences(rng, rng.randint(1, 3))

    statistics = bleu_statistics_of(encode(hypotheses), references)
    for hypothesis, row in zip(hypotheses, statistics, strict=True):
        wanted = sacrebleu.corpus_bleu([hypothesis], [[one] for one in references])
        assert row.tolist() == [*wanted.counts, *wanted.totals, wanted.ref_len]
        assert 100 * bleu(row.astype(float)) == pytest.approx(wanted.score)


def planted_pool(seed, count=60, size=12):
    """The more an entry scores under the planted weights, the more n-grams it matches."""
    rng = np.random.default_rng(seed)
    planted = np.array([1.0, -0.5, 0.0, 0.3])
    entries = []
    for _ in range(count):
        features = rng.normal(size=(size, 4)).astype(np.float32)
        matches = 1 + np.argsort(np.argsort(features @ planted))
        statistics = np.column_stack([*[matches] * 4, np.full((size, 5), size)]).astype(np.int32)
        entries.append(Entries(np.arange(size), features, statistics))
    return Pool.of(entries)


@pytest.mark.parametrize("seed", range(5))
def test_line_search_finds_the_best_point_on_the_line(seed):
    pool = planted_pool(seed, count=6, size=5)
    weights, direction = np.random.default_rng(seed).normal(size=(2, 4))
    step, reached = mert.line_search(pool, weights, direction)
    crossings = []
    for rows in np.split(pool.features.astype(float), pool.first[1:-1]):
        differences = [a - b for i, a in enumerate(rows) for b in rows[:i]]
        crossings += [-(d @ weights) / (d @ direction) for d in differences]
    steps = [crossing + side for crossing in crossings for side in (-1e-6, 1e-6)]
    assert reached == pytest.approx(max(pool_score(pool, weights + s * direction) for s in steps))
    assert pool_score(pool, weights + step * direction) == pytest.approx(reached)


@pytest.mark.parametrize("optimizer", [mira, mert, simplex])
def test_optimizers_recover_planted_weights(optimizer):
    pool, start = planted_pool(0), np.array([0.2, 0.5, 0.5, -0.2])
    found = [optimizer.optimize(pool, start, np.random.default_rng(0), jobs) for jobs in (1, 3)]
    assert pool_score(pool, start) < 0.6
    assert pool_score(pool, found[0]) > 0.97
    assert found[0].tolist() == found[1].tolist()


@pytest.fixture
def copy(model, tmp_path):
    return shutil.copytree(model, tmp_path / "model")


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_tuning_stores_weights_that_give_the_reported_bleu(
    copy, model, corpus, tmp_path, optimizer
):
    wanted = lines_of(corpus / "dev.en")
    second = write(tmp_path / "second", [line.replace("the", "a") for line in wanted])
    references = [corpus / "dev.en", second]
    tuning = reorderkit.tune(
        copy, corpus / "dev.ja", references, optimizer=optimizer, rounds=3, beam=20
    )
    output = reorderkit.translate(copy, lines_of(corpus / "dev.ja"))
    score = sacrebleu.corpus_bleu(output, [wanted, lines_of(second)], tokenize="none").score
    assert score == pytest.approx(tuning.bleu)
    assert score > tuning.history[0] + 1
    # Larger weights would make the search's threshold prune harder.
    scales = [
        sum(abs(w) for name, w in reorderkit.load(folder).weights.items() if "Related" not in name)
        for folder in (copy, model)
    ]
    assert scales[0] == pytest.approx(scales[1])


def test_the_starting_weights_stay_if_tuning_makes_things_worse(copy, corpus, monkeypatch):
    before = reorderkit.load(copy).weights
    monkeypatch.setattr(mira, "optimize", lambda pool, weights, *_: -weights)
    tuning = reorderkit.tune(copy, corpus / "dev.ja", corpus / "dev.en", optimizer="mira", rounds=1)
    assert tuning.history[1] < tuning.history[0]
    assert reorderkit.load(copy).weights == before


def test_after_a_collapse_the_optimizer_starts_from_the_best_weights(copy, corpus, monkeypatch):
    real, starts = mira.optimize, []

    def ruinous_at_first(pool, weights, *rest):
        starts.append(weights.tolist())
        return -100 * weights if len(starts) == 1 else real(pool, weights, *rest)

    monkeypatch.setattr(mira, "optimize", ruinous_at_first)
    dev = corpus / "dev.ja", corpus / "dev.en"
    history = reorderkit.tune(copy, *dev, optimizer="mira", rounds=3, beam=20).history
    assert history[1] < history[0] / 2
    assert max(history) > history[0] + 1
    assert starts[0] == starts[1] != starts[2]


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_nothing_to_match_leaves_usable_weights(copy, tmp_path, optimizer):
    source = write(tmp_path / "source", ["", "先生 は", "zz"])
    references = write(tmp_path / "references", ["a", "", "b"])
    tuning = reorderkit.tune(copy, source, references, optimizer=optimizer)
    assert set(tuning.history) == {0}
    assert np.isfinite(tuning.model.weight_vector).all()
    assert tuning.model.weight_vector.any()
