import logging
import shlex

import numpy as np
import pytest
import sacrebleu

import reorderkit
from experiments import ablate, kinds, stamps
from reorderkit.corpus.folds import further_tests
from reorderkit.corpus.pairs import Pairs
from samples import lines_of, run

SYSTEMS = ["distortion", "distortion+flat"]


def test_further_tests_share_no_sentence_with_their_training_text():
    random = np.random.default_rng(0)
    source, target = ([f"{side} {n}" for n in random.integers(900, size=300)] for side in "fe")
    source[13], train = "", np.arange(10, 300)
    parts = further_tests(Pairs(source, target, ("f", "e")), train, 0, 8)
    assert len(parts) == 5
    assert sorted(np.concatenate([part["test"] for part in parts])) == [n for n in train if n != 13]
    for part in parts:
        assert set(part["train"]) < set(train)
        for side in (source, target):
            assert not {side[n] for n in part["train"]} & {side[n] for n in part["test"]}


def test_it_tests_until_the_intervals_are_narrow_enough(corpus, tmp_path, caplog):
    caplog.set_level(logging.INFO, "reorderkit")
    plain = ablate(corpus, tmp_path, SYSTEMS, rounds=10, beam=20)
    before, first = stamps(tmp_path), [lines_of(tmp_path / row.output) for row in plain.systems]
    goal = 0.7 * max(pair.margin() for pair in plain.comparisons)
    results = ablate(corpus, tmp_path, SYSTEMS, rounds=10, beam=20, precision=goal, oracle=True)
    redone = kinds(name for name, _ in before.items() - stamps(tmp_path).items())
    assert redone == ["held_out", "record", "reference_order"]
    assert caplog.text.index("more time") < caplog.text.index("Testing on")
    assert max(pair.margin() for pair in results.comparisons) <= goal
    source, wanted = (lines_of(tmp_path / f"held-out/test.{side}") for side in ("source", "target"))
    assert 30 < len(source) == results.sentences < 430
    for row, usual in zip(results.systems, first, strict=True):
        output = lines_of(tmp_path / row.output)
        assert output[:30] == usual
        assert row.bleu == sacrebleu.corpus_bleu(output, [wanted], tokenize="none").score
    assert len(lines_of(tmp_path / results.ceiling.output)) == 30
    model = "systems/distortion/tuned-1/model"
    lent, borrowed = (reorderkit.load(tmp_path / home / model) for home in (".", "precision/1"))
    assert borrowed.weights == lent.weights
    tested = lines_of(tmp_path / "precision/1/held-out/test.source")
    assert borrowed.provenance["training"]["pairs"] == 400 - len(tested)
    assert (
        reorderkit.translate(borrowed, tested)
        == lines_of(tmp_path / results.systems[0].output)[30:][: len(tested)]
    )


def test_a_row_is_added_after_precision_and_the_flags_stay(corpus, tmp_path):
    options = {"rounds": 0, "beam": 5, "metric": "chrf", "precision": 0.01}
    first = ablate(corpus, tmp_path, "distortion", **options)
    added = reorderkit.ablate(corpus, out=tmp_path, systems="flat", add=True)
    assert (added.metric, added.sentences, added["flat"].settings["beam"]) == ("chrf", 430, 5)
    assert added["distortion"].lines[:30] == first["distortion"].lines[:30]
    again = reorderkit.ablate(corpus, out=tmp_path, systems="none", add=True)
    assert (again["flat"].output, again["flat"].chrf) == (added["flat"].output, added["flat"].chrf)


def test_undecided_pairs_name_a_command_and_a_small_corpus_is_told(corpus, tmp_path):
    results = ablate(corpus, tmp_path, ["distortion", "distortion@lm-order=3"], rounds=0)
    assert len(results.undecided()) == 1
    assert "--precision 0.25" in (tmp_path / "report.html").read_text()
    done = run(*shlex.split(results.deciding_command)[1:], "--no-oracle")
    assert "the corpus is too small, with 430 sentences" in done.stderr
    assert "not ±0.25 BLEU: the corpus is too small" in done.stdout
    assert reorderkit.load_results(tmp_path).sentences == 430


@pytest.mark.parametrize("precision", [0, -1, float("nan")])
def test_a_wrong_precision(corpus, tmp_path, precision):
    with pytest.raises(reorderkit.ReorderkitError, match="--precision must be above 0"):
        ablate(corpus, tmp_path / "out", precision=precision)
    assert not (tmp_path / "out").exists()


def test_features_that_are_named_after_the_text_are_tuned_in_each_part(corpus, tmp_path):
    ablate(corpus, tmp_path, ["distortion", "distortion+sparse_reordering"], beam=5, precision=0.1)
    tuned = [path.parts[-3] for path in tmp_path.glob("precision/2/systems/*/tuned-1/dev.txt")]
    assert tuned == ["distortion+sparse_reordering"]
