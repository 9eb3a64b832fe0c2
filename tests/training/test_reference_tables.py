"""Training, against the tables that Moses made from the same corpus."""

import numpy as np
import pytest

import reorderkit
from oracles.backoff import BackoffModel
from oracles.tables import numbers, read_table


@pytest.fixture(scope="module")
def exported(moses, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    files = moses / "train.ja", moses / "train.en"
    reorderkit.train(*files, folder / "model", alignment=moses / "train.align", tune=False)
    reorderkit.export(folder / "model", folder / "moses")
    return folder / "moses"


def side_by_side(ours, theirs, column=0):
    ours, theirs = read_table(ours), read_table(theirs)
    assert ours.keys() == theirs.keys()
    assert len(ours) == 51_617
    return [np.array([numbers(table[key][column]) for key in theirs]) for table in (ours, theirs)]


def test_phrase_scores(exported, moses):
    ours, theirs = side_by_side(exported / "phrase-table.gz", moses / "phrase-table.gz")
    np.testing.assert_allclose(ours[:, [0, 2]], theirs[:, [0, 2]], rtol=1e-5)
    # Moses keeps word probabilities to seven decimals, which blurs the small ones.
    agree = np.isclose(ours[:, [1, 3]], theirs[:, [1, 3]], rtol=1e-3, atol=0).all(axis=1)
    print(f"rows whose two lexical weights agree: {agree.mean():.2%}")
    assert agree.mean() >= 0.995


def test_phrase_counts(exported, moses):
    ours, theirs = side_by_side(exported / "phrase-table.gz", moses / "phrase-table.gz", 2)
    np.testing.assert_array_equal(ours, theirs)


def test_inner_alignments_of_pairs_seen_once(exported, moses):
    ours, theirs = read_table(exported / "phrase-table.gz"), read_table(moses / "phrase-table.gz")
    once = [key for key, row in theirs.items() if numbers(row[2])[2] == 1]
    assert len(once) > 40_000
    assert all(set(ours[key][1].split()) == set(theirs[key][1].split()) for key in once)


def test_word_based_orientations(exported, moses):
    theirs = moses / "reordering-table.wbe-msd-bidirectional-fe.gz"
    np.testing.assert_allclose(*side_by_side(exported / "reordering-table.gz", theirs), rtol=1e-5)


def test_every_language_model_entry(exported, moses):
    ours, theirs = (BackoffModel(folder / "lm.arpa").entries for folder in (exported, moses))
    assert ours.keys() == theirs.keys()
    np.testing.assert_allclose([ours[key] for key in theirs], list(theirs.values()), atol=1e-4)
