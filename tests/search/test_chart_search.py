import math
import random

import numpy as np
import pytest

import reorderkit
from oracles import chart
from oracles.backoff import BackoffModel
from oracles.classifiers import Verdicts
from oracles.tables import rules_in
from reorderkit.search.decoder import Decoder
from samples import NO_PRUNING, lines_of, random_pairs, shaken, train_on, write


def features_of(tree, model, oracle, verdicts):
    known = [row for row in tree.rules if row]
    inverted = [(one, two) for order, one, two in tree.merges if order]
    values = {
        "flat.order": sum(math.log((0.7, 0.3)[order]) for order, _, _ in tree.merges),
        "distortion.distance": -sum(two[1] - one[0] for one, two in inverted),
        "LM0": oracle["LM0"].sentence(tree.words),
        "LM1": oracle["LM1"].sentence(tree.words),
        "WordPenalty0": -len(tree.words),
        "PhrasePenalty0": len(tree.rules),
    }
    values |= {
        "hpb_ext.straight": len(tree.merges) - len(inverted),
        "hpb_ext.inverted": len(inverted),
    }
    if "hpb_ext.glue" in model.weights:
        # As Moses counts: <s> and </s> are rules and words, and each glued block takes a rule.
        values["hpb_ext.glue"] = len(tree.merges) + 1
        values["PhrasePenalty0"] += len(tree.merges) + 3
        values["WordPenalty0"] -= 2
    for plugin, kind in (("mebtg", "order"), ("hpb_ext", "mebtg.order")):
        if f"{plugin}.maxent_orientation" in model.weights:
            found = verdicts(plugin, kind, tree.words, tree.merges)
            as_probabilities = "probabilities" in model.reordering.system.spec()
            values[f"{plugin}.maxent_orientation"] = sum(
                np.exp(found) if as_probabilities else found
            )
    table = [sum(row[column] for row in known) for column in range(4)]
    return [*(values[name] for name in list(model.weights)[:-4]), *table]


@pytest.mark.parametrize(
    ("system", "span_limit", "order"),
    [
        ("chart/none", 9, 4),
        ("chart/monotone", 1, 3),
        ("chart/distortion+flat:p=0.7", 3, 2),
        ("mebtg:cutoff=0", 9, 3),
        ("mebtg:boundary=last,features=collocation,cutoff=0", 2, 1),
        ("distortion+mebtg:boundary=both,layers=word,class", 9, 5),
        ("hpb_ext:glue=serial", 1, 3),
        ("hpb_ext:glue=btg", 9, 4),
        ("hpb_ext:glue=btg,span=3", 2, 2),
        ("hpb_ext:features=lexical,collocation", 9, 3),
        ("hpb_ext:sum=probabilities", 3, 1),
    ],
)
def test_against_brute_force(tmp_path, system, span_limit, order):
    rng = random.Random(system)
    pairs = random_pairs(rng.random(), 12, words=7)
    more_text = write(tmp_path / "more", [" ".join(e) for _, e, _ in random_pairs(5, 20)])
    settings = {"lm_text": more_text, "lm_order": order, "phrase_length": 3, "word_classes": 3}
    settings["related_forms"] = 0  # test_unknown_words.py has those.
    has_rules = system.startswith("hpb_ext")
    system += ",gap_words=1" * has_rules
    plain = "hpb_ext:glue=serial,gap_words=1" if has_rules else "none"
    reorderkit.export(train_on(pairs, tmp_path, system=plain, **settings), tmp_path / "moses")
    oracle = {f"LM{n}": BackoffModel(tmp_path / f"moses/lm{n or ''}.arpa") for n in (0, 1)}
    rules = rules_in(next(tmp_path.glob("moses/*-table.gz")))
    train_on(pairs, tmp_path, system=system, **settings)
    model = shaken(reorderkit.load(tmp_path / "model"), rng)
    decoder = Decoder(model, model.settings.changed(**NO_PRUNING, span_limit=max(2, span_limit)))
    sentences = [[f"f{rng.randrange(8)}" for _ in range(length)] for length in (1, 2, 3)]
    sentences += [max((source for source, _, _ in pairs), key=len)[:3], ["x", "f1", "y", "z"]]
    for words in sentences:
        verdicts, wanted = Verdicts(model, words), []
        for tree in chart.trees(words, rules, span_limit, 3 if "span=3" in system else 20):
            score = features_of(tree, model, oracle, verdicts) @ model.weight_vector
            wanted.append((score - 100 * tree.rules.count(None), " ".join(tree.words)))
        wanted.sort(reverse=True)

        best = decoder.decode(" ".join(words), 300)
        np.testing.assert_allclose(best.scores, [score for score, _ in wanted[:300]], atol=1e-4)
        recomputed = best.features @ model.weight_vector - 100 * best.unknown_words
        np.testing.assert_allclose(recomputed, best.scores, atol=1e-4)
        assert decoder.decode(" ".join(words)).scores.tolist() == [best.scores[0]]

        by_text = {text: score for score, text in reversed(wanted)}
        distinct = decoder.decode(" ".join(words), 40, distinct=True).translations()
        top = sorted(by_text.values(), reverse=True)[:40]
        np.testing.assert_allclose([by_text[one.text] for one in distinct], top, atol=1e-4)
        assert len({one.text for one in distinct}) == len(distinct)


@pytest.fixture(scope="module")
def mebtg(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mebtg") / "model"
    return reorderkit.train(
        corpus / "train.ja", corpus / "train.en", folder, system="mebtg", tune=False
    )


@pytest.mark.parametrize(
    "narrow", [{"beam": 1}, {"threshold": 1}, {"pop_limit": 1}, {"span_limit": 2}]
)
def test_each_kind_of_pruning_binds(mebtg, corpus, narrow):
    lines = lines_of(corpus / "test.ja")
    wide = sum(reorderkit.nbest(mebtg, line, 1, beam=200)[0].score for line in lines)
    assert sum(reorderkit.nbest(mebtg, line, 1, **narrow)[0].score for line in lines) < wide


@pytest.mark.parametrize("drop", [False, True])
def test_a_long_sentence_moves_no_word_past_the_span_limit(mebtg, corpus, drop):
    words = " ".join(lines_of(corpus / "train.ja")).split()[:300]
    words[::17] = ["zz"] * len(words[::17])
    for one in reorderkit.nbest(mebtg, " ".join(words), 3, span_limit=8, drop_unknown=drop):
        covered = [i for p in one.phrases for i in range(p.source_start, p.source_end)]
        assert sorted(covered) == list(range(300)) != covered
        assert np.abs(np.subtract(covered, range(300))).max() < 8
        assert ("zz" in one.text.split()) != drop
        total = np.dot(list(one.features.values()), mebtg.weight_vector) - 100 * len(words[::17])
        assert one.score == pytest.approx(total, abs=1e-3)


def test_a_flag_of_the_other_search_is_pointed_out(mebtg, caplog):
    reorderkit.translate(mebtg, "先生", distortion_limit=3)
    assert "--distortion-limit has no effect on the chart search" in caplog.text


@pytest.mark.parametrize("system", ["chart/distortion", "mebtg", "hpb_ext:glue=serial", "hpb_ext"])
def test_a_beam_of_300_finds_the_best_on_real_text(moses, tmp_path, system):
    sides = moses / "train.ja", moses / "train.en"
    model = reorderkit.train(
        *sides, tmp_path, alignment=moses / "train.align", system=system, tune=False
    )
    lines = [line for line in lines_of(moses / "input.ja") if len(line.split()) < 11][:20]
    usual, wide = (
        np.array([reorderkit.nbest(model, line, 1, beam=beam)[0].score for line in lines])
        for beam in (300, 500)
    )
    assert len(lines) > 10
    assert (wide > usual + 1e-4).sum() <= 1


def test_one_bad_seam_does_not_hide_a_good_one(tmp_path):
    """The two best words of each side never meet. The two worst make the only known bigram."""
    pairs = [([f], [f"{f}{n}"], [(0, 0)]) for f in "ab" for n in range(8) for _ in range(9 - n)]
    pairs += [(["c"], ["a7", "b7"], [(0, 0), (0, 1)])] * 30
    model = train_on(pairs, tmp_path, system="chart/monotone", lm_order=2)
    best = reorderkit.nbest(model, "a b", 1, **NO_PRUNING)[0]
    assert best.text == "a7 b7"
    assert reorderkit.nbest(model, "a b", 1, beam=8, pop_limit=8)[0] == best


def test_each_search_has_its_own_default_beam(tmp_path):
    cases = ("none", {}), ("chart/none", {}), ("chart/none", {"beam": 77})
    models = (train_on(random_pairs(0, 9), tmp_path, system=spec, **more) for spec, more in cases)
    assert [model.settings.beam for model in models] == [50, 20, 77]
