"""Unseen forms borrow the translations of related forms. Names and numbers do not."""

import random

import numpy as np
import pytest

import reorderkit
from reorderkit.search.decoder import Decoder
from reorderkit_core import Description, hookimpl
from samples import NO_PRUNING, shaken

PAIRS = [
    ("umfundi ufunda incwadi", "student reads book", "0-0 1-1 2-2"),
    ("abafundi bafunda izincwadi", "students read books", "0-0 1-1 2-2"),
    ("incwadi enkulu", "big book", "0-1 1-0"),
    ("etxea handia", "big house", "0-1 1-0"),
    ("Martin ufunda", "Martinus reads", "0-0 1-1"),
    ("smith ufunda", "smith reads", "0-0 1-1"),
    ("room101 enkulu", "big cell", "0-1 1-0"),
    ("etxeak ditu", "has houses", "0-0 0-1 1-0"),
]


def trained(folder, **options):
    source, target, links = zip(*PAIRS * 3, strict=True)
    given = {"alignment": links, "tune": False, "tokenize": False} | options
    return reorderkit.train(source, target, folder, **given)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("forms") / "model")


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("nencwadi", "book"),
        ("etxearen", "house"),
        ("nencwadi enkulu", "big book"),
        ("etxeak", "house"),  # It was seen, but only within a longer phrase.
        ("Martina", "Martina"),
        ("smiths", "smiths"),
        ("room102", "room102"),
        ("xylophone", "xylophone"),
    ],
)
def test_forms_are_translated_and_names_copied(model, line, wanted):
    assert reorderkit.translate(model, [line]) == [wanted]


def test_it_can_be_turned_off_and_a_glossary_wins(model, tmp_path):
    plain = trained(tmp_path / "model", related_forms=0)
    assert reorderkit.translate(plain, ["nencwadi"]) == ["nencwadi"]
    assert not any(name.startswith("RelatedForms") for name in plain.weights)
    assert reorderkit.translate(model, ["nencwadi"], glossary={"nencwadi": "tome"}) == ["tome"]


def test_a_weight_decides_between_borrowing_and_copying(model):
    copying = model.with_weights([*(model.weights | {"RelatedForms0.copied": 60}).values()])
    assert reorderkit.translate(copying, ["nencwadi"]) == ["nencwadi"]


@pytest.mark.parametrize("system", ["distortion+lexicalized_msd", "chart/distortion", "hpb_ext"])
def test_the_features_add_up_to_the_score(tmp_path, system):
    rng = random.Random(system)
    model = shaken(trained(tmp_path / "model", system=system), rng)
    decoder = Decoder(model, model.settings.changed(**NO_PRUNING))
    words, fired = ["nencwadi", "etxeak", "enkulu", "nomfundi", "xylophone", "ufunda"], 0
    for _ in range(8):
        best = decoder.decode(" ".join(line := rng.choices(words, k=3)), 200)
        assert set(best.unknown_words) == {line.count("xylophone")}
        recomputed = best.features @ model.weight_vector - 100 * best.unknown_words
        np.testing.assert_allclose(recomputed, best.scores, atol=1e-5)
        fired += np.abs(best.features[:, -5:]).sum(axis=0)
    assert fired.all()


def test_a_plugin_reads_the_known_form_and_the_written_word(tmp_path):
    seen = []

    class Reader:
        @hookimpl
        def describe(self):
            return Description(name="reader", summary="")

        @hookimpl
        def integrate(self, sentence):
            seen.append((sentence.source.spell(sentence.source.words.values), sentence.words))
            return []

    reorderkit.register(Reader)
    reorderkit.translate(trained(tmp_path / "model", system="reader"), ["nencwadi enkulu"])
    assert seen[-1] == (["incwadi", "enkulu"], ["nencwadi", "enkulu"])
