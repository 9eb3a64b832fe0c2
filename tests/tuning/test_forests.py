"""Thin forests, against every derivation that the search has and against sums by brute force."""

import itertools
import random

import numpy as np
import pytest

from reorderkit.search.decoder import Decoder
from reorderkit.tuning.forests import Forests, choose, slopes, visit
from samples import NO_PRUNING, random_pairs, shaken, train_on

SYSTEMS = ["distortion+hierarchical+zens_ney", "mebtg:cutoff=0", "hpb_ext:gap_words=1"]
LINES = ["f0 f1 f2", "f3 x f1", "", "f2", "f1 f1 f0"]


@pytest.fixture(scope="module", params=SYSTEMS)
def decoder(request, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("forests"), random.Random(0)
    model = train_on(random_pairs(3, 14), folder, system=request.param, word_classes=2)
    return Decoder(shaken(model, rng), model.settings.changed(**NO_PRUNING | {"table_limit": 3}))


def derivations(arcs, node):
    """The rows that each of the node's derivations takes."""
    if node < 0:
        return [()]
    return [
        (*left, *right, *([row] if row >= 0 else []))
        for _, one, two, row in arcs[arcs["node"] == node].tolist()
        for left, right in itertools.product(derivations(arcs, one), derivations(arcs, two))
    ]


def forests_of(decoder, k):
    found = [decoder.decode(line, k, sidetracks=True) for line in LINES]
    return Forests.of([Forests.of_sentence(best, ["e0 e1 e2 e3"], "bleu") for best in found])


@pytest.mark.parametrize("line", [line for line in LINES if line])
def test_every_combination_of_sidetracks_is_a_derivation(decoder, line):
    every, found = decoder.decode(line, 10**5), decoder.decode(line, 25, sidetracks=True)
    assert len(every.scores) < 10**5
    assert found.text() == decoder.decode(line).text()
    assert len(set(found.texts())) == len(found.scores) > 1
    assert (np.diff(found.scores) <= 1e-9).all()
    best_of_text = dict(zip(every.texts()[::-1], every.scores[::-1], strict=True))
    assert found.scores[1] == pytest.approx(sorted(best_of_text.values())[-2], abs=0.5)
    forest = Forests.of_sentence(found, ["e0"], "bleu")
    changes = forest.matrix(len(decoder.names)).toarray()
    combined = derivations(forest.arcs, forest.arcs[-1]["node"])
    vectors = [found.features[0] + changes[list(rows)].sum(axis=0) for rows in combined]
    for vector in vectors:
        assert np.abs(every.features - vector).max(axis=1).min() < 1e-4
    for features in found.features:
        assert np.abs(vectors - features).max(axis=1).min() < 1e-4


def test_a_long_sentence_gets_more_translations_than_rows(decoder):
    narrow = Decoder(decoder.model, decoder.settings.changed(beam=30))
    found = narrow.decode("f0 f1 f2 f3 x " * 5, 20, sidetracks=True)
    assert len(derivations(found.packing.arcs, found.packing.arcs[-1]["node"])) > 2 * 20


def test_sums_and_slopes_equal_brute_force(decoder):
    forests, rng = forests_of(decoder, 12), np.random.default_rng(0)
    arcs, rows = forests.arcs, len(forests.statistics)
    scores, gains, counts = rng.normal(size=rows), rng.normal(size=rows), rng.uniform(0, 2, 5)
    each = [
        np.array(
            [np.bincount(rows_taken, minlength=rows) for rows_taken in derivations(arcs, node)]
        )
        for node in arcs["node"][forests.goals]
    ]

    def taken(scores):
        shares = [np.exp(uses @ scores) / np.exp(uses @ scores).sum() for uses in each]
        return counts @ [share @ uses for share, uses in zip(shares, each, strict=True)]

    shares = choose(arcs, scores, True)
    by_arc, by_row = visit(arcs, shares, forests.goals, counts)
    np.testing.assert_allclose(by_row, taken(scores))
    numeric = [(taken(scores + d) - taken(scores - d)) @ gains / 2e-6 for d in 1e-6 * np.eye(rows)]
    np.testing.assert_allclose(slopes(arcs, shares, by_arc, gains), numeric, atol=1e-6)

    weights = rng.normal(size=len(decoder.names))
    best = [uses[np.argmax(uses @ (forests.matrix(len(weights)) @ weights))] for uses in each]
    chosen, usual = forests.chosen_rows(np.array([weights, decoder.model.weight_vector]))
    assert chosen.tolist() == np.sum(best, axis=0).tolist()
    statistics = usual @ forests.statistics
    assert statistics[4] == sum(len(decoder.decode(line).text().split()) for line in LINES)
