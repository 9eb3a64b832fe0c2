import random

import numpy as np
import pytest
import sacrebleu

import reorderkit
from experiments import ablate, kinds, stamps
from reorderkit import ReorderkitError
from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.folds import split_into_folds
from reorderkit.corpus.pairs import Pairs
from reorderkit.experiment.demo import write_corpus
from samples import lines_of, run


@pytest.mark.parametrize("seed", range(10))
def test_every_usable_pair_is_tested_once_and_never_seen_before(seed):
    rng, count = random.Random(seed), 2 + seed
    source, target = ([f"{side} {rng.randrange(900)}" for _ in range(300)] for side in "fe")
    source[3], target[5], source[10:30] = "", "long " * 9, ["often"] * 20
    folds = split_into_folds(Pairs(source, target, ("f", "e")), count, seed, 8)
    tested = np.concatenate([fold["test"] for fold in folds])
    assert sorted(tested) == [row for row in range(300) if row not in (3, 5)]
    assert min(len(fold["test"]) for fold in folds) > 0.6 * 300 / count
    for fold in folds:
        assert len(fold["dev"]) >= 15
        assert sum(map(len, fold.values())) >= 298
        for side in (source, target):
            seen = [{side[row] for row in rows} for rows in fold.values()]
            assert sum(map(len, seen)) == len(set().union(*seen))


def test_an_outside_row_covers_all_folds(corpus, tmp_path):
    options = {"folds": 2, "rounds": 0}
    first = ablate(corpus, tmp_path, "base=monotone", **options)["base"]
    twin = ablate(corpus, tmp_path, [], add=True, outputs={"twin": first.lines}, **options)["twin"]
    assert (twin.bleu, twin.gain, twin.tau_gain) == (first.bleu, 0, 0)


def test_a_folder_is_pooled_and_tested_in_its_own_order(tmp_path):
    corpus = write_corpus(tmp_path / "c", 2, {"train": 120, "dev": 15, "test": 15}).path
    systems = ["distortion+hierarchical:syntax=true", "chart/distortion@beam=10"]
    settings = {"systems": systems, "folds": 3, "rounds": 1, "runs": 2, "beam": 20}
    results = reorderkit.ablate(corpus, "ja", "en", tmp_path / "out", **settings)
    source, wanted = (
        [line for part in ("train", "dev", "test") for line in lines_of(corpus / f"{part}.{side}")]
        for side in ("ja", "en")
    )
    assert lines_of(results.folder / "held-out/test.source") == source
    for row in results.systems:
        output = lines_of(results.folder / row.output)
        assert row.runs[0] == sacrebleu.corpus_bleu(output, [wanted], tokenize="none").score
        assert row.chrf == sacrebleu.corpus_chrf(output, [wanted]).score
    guided = lines_of(results.folder / results.ceiling.output)
    assert results.ceiling.bleu == sacrebleu.corpus_bleu(guided, [wanted], tokenize="none").score
    assert results.ceiling.gain > 0
    translated, steps = dict(zip(source, output, strict=True)), []
    for fold in sorted((results.folder / "folds").iterdir()):
        model = reorderkit.load(fold / "systems/chart.distortion@beam=10/tuned-1/model")
        for line in lines_of(fold / "held-out/test.source"):
            (best,) = reorderkit.nbest(model, line, 1)
            assert best.text == translated.pop(line)
            steps.append(best.steps)
    assert translated == {}
    assert row.rule_use.rules == RuleUse.of(steps).rules
    assert row.rule_use.inverted == pytest.approx(RuleUse.of(steps).inverted)
    assert row.rule_use.length == pytest.approx(RuleUse.of(steps).length)
    assert "Each of 3 folds" in (results.folder / "report.html").read_text()

    before = stamps(results.folder)
    assert run(*results.signature.command.split()[1:-1], results.folder).returncode == 0
    assert kinds(name for name, _ in stamps(results.folder).items() - before.items()) in (
        [],
        ["record"],
    )


@pytest.mark.parametrize(("folds", "message"), [(1, "at least 2"), (999, "too few different")])
def test_a_wrong_number_of_folds(corpus, tmp_path, folds, message):
    sides = corpus / "dev.ja", corpus / "dev.en"
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.ablate(sides, None, None, tmp_path / "out", systems="none", folds=folds)
    assert not (tmp_path / "out").exists()
