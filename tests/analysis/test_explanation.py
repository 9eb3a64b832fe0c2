import json
import math

import pytest

import reorderkit
from reorderkit.analysis.explanation import lines_of
from samples import run, train_on

SWAPPED = (["a", "b"], ["B", "A"], [(0, 1), (1, 0)])
KEPT = (["c", "d"], ["C", "D"], [(0, 0), (1, 1)])


@pytest.mark.parametrize(
    "system",
    ["distortion+lexicalized_msd+zens_ney", "flat+mebtg", "hpb_ext", "hpb_ext:glue=serial"],
)
def test_the_decisions_add_up_to_the_scorers_part_of_the_score(corpus, tmp_path, system):
    model = reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path / "m", system=system, tune=False
    )
    sentence = "看護師 は 賢い zz を 待った 。"
    found = reorderkit.explain(model, sentence)
    assert " ".join(found.target) == reorderkit.translate(model, sentence)
    weights = model.reordering.starting_weights
    assert all(weights.values()), "tuning holds a weight that starts at 0"
    wanted = sum(found.features[name] * model.weights[name] for name in weights)
    assert sum(one.score for step in found.decisions for one in step) == pytest.approx(wanted)
    assert len(list(lines_of(found))) == len(found.steps)


def test_a_table_gives_its_probability_and_a_classifier_its_features(tmp_path):
    pairs = [SWAPPED] * 3 + [KEPT] * 3
    found = reorderkit.explain(train_on(pairs, tmp_path, phrase_length=1), "a b")
    assert [(line.kind, line.source) for line in lines_of(found)] == [
        ("jump +1", "b"),
        ("jump -2", "a"),
    ]
    swap = next(one for one in found.decisions[1] if one.orientation == "swap (backward)")
    assert (swap.probability, swap.evidence[0].value) == (pytest.approx(3.5 / 4.5), "a / A")

    train_on(pairs, tmp_path, system="mebtg:features=lexical,boundary=first", phrase_length=1)
    shown = json.loads(run("explain", tmp_path / "model", "a b", "--json").stdout)
    (merge,) = shown["decisions"][-1]
    assert (shown["steps"][-1]["kind"], merge["orientation"]) == ("inverted", "inverted")
    assert {one["value"] for one in merge["evidence"]} < {"a", "b", "A", "B"}
    # The corpus is symmetric, so the four features weigh the same and there is no bias.
    odds = math.log(merge["probability"] / (1 - merge["probability"]))
    assert merge["evidence"][0]["weight"] == pytest.approx(odds / 4, abs=1e-3)


def test_a_rule_is_shown_with_its_gaps(tmp_path):
    pair = (["a", "de", "b"], ["B", "of", "A"], [(0, 2), (1, 1), (2, 0)])
    model = train_on([pair], tmp_path, system="hpb_ext:glue=serial,gap_words=1")
    weights = [-9 if name == "hpb_ext.glue" else value for name, value in model.weights.items()]
    first = next(lines_of(reorderkit.explain(model.with_weights(weights), "x de y")))
    assert first[:5] == (0, "rule", True, "[1] de [2]", "[2] of [1]")


def test_a_long_sentence_gets_a_page_without_pictures(model, tmp_path):
    reorderkit.explain(model, "本 を " * 100, tmp_path / "page.html", beam=2)
    page = (tmp_path / "page.html").read_text()
    assert "too long for pictures" in page
    assert "<td></td>" * 50 not in page
