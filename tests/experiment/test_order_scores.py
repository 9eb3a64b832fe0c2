"""Order scores, constructions, chrF and the warnings of an ablation."""

import itertools
import json
import re
import shutil

import numpy as np
import pytest
import sacrebleu

import reorderkit
from experiments import ablate
from reorderkit.analysis.preordering import target_order
from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.significance import Estimate, Noise
from reorderkit.experiment.demo import write_corpus
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.record import Record
from reorderkit.experiment.reference import ReferenceLinks
from reorderkit.experiment.verdict import full_verdict
from reorderkit.model.arrays import load_array
from reorderkit.search.derivations import Step
from samples import lines_of, run, write

SYSTEMS = ["monotone", "distortion+lexicalized_msd"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("order")
    corpus = write_corpus(folder / "corpus", 1, {"train": 500, "dev": 40, "test": 100}).path
    return ablate(corpus, folder / "out", SYSTEMS, rounds=2, beam=20)


def test_tau_is_that_of_the_stored_orders_and_links(results):
    first_links = ReferenceLinks.load(results.folder / "reference-order").places
    for row in results.systems:
        taus = []
        for number, order in enumerate(
            lines_of((results.folder / row.output).with_name("order.txt"))
        ):
            first = {i: j for i, j in enumerate(first_links.row(number).tolist()) if j >= 0}
            places = [first[word] for word in map(int, order.split()) if word in first]
            taus.append(
                np.mean([np.sign(b - a) for a, b in itertools.combinations(places, 2) if a != b])
            )
        assert row.tau == pytest.approx(100 * np.mean(taus))
        assert row.tau_interval[0] < row.tau < row.tau_interval[1]
    stored = json.loads((results.folder / "results.json").read_text())
    assert stored["comparisons"][0]["tau_gain"] > 20
    assert stored["comparisons"][0]["tau_p_value"] < 0.01
    assert stored["systems"][1]["neighbours"] > stored["systems"][0]["neighbours"]
    assert "The gain is one of order (tau +" in results.verdict
    assert reorderkit.load_results(results.folder) == results


def test_a_word_without_a_link_is_still_ordered():
    def phrases(*links):
        return [
            Step("phrase", 2, 4, 0, 2, (), links[:1]),
            Step("phrase", 0, 2, 2, 3, (), links[1:]),
        ]

    assert target_order(phrases((2, 0), (1, 2))) == target_order(phrases()) == [2, 3, 0, 1]


def test_retuned_counts_are_near_those_of_translating_with_those_weights(results):
    row, source = results.systems[1], lines_of(results.folder / "held-out/test.source")
    outcome, model = Outcome.read((results.folder / row.output).parent), results.model(row.system)
    agreed = changed = 0
    for number, weights in enumerate(
        load_array((results.folder / row.model).with_name("bootstrap_weights.npy"))
    ):
        output = reorderkit.translate(model.with_weights(weights), source)
        brought = {(a.sentence, a.line) for a in outcome.alternatives if a.changes[number] > 0}
        new = {(n, line) for n, line in enumerate(output) if line != outcome.lines[n]}
        assert sum(alternative.changes[number] for alternative in outcome.alternatives) == 0
        agreed, changed = agreed + len(new & brought), changed + len(new)
    assert agreed > changed / 2 > 5


@pytest.mark.parametrize(("name", "times"), [("bleu", 0), ("tau", 2), ("neighbours", 2)])
def test_the_luck_of_tuning_cancels_between_twins_in_bleu_but_not_in_order(results, name, times):
    record = Record.load(results.folder / results.record)
    references, twins = record.references, [record.scored[1]] * 2
    one, other = references.estimates(references.measures[name], twins)
    assert one.tuning_set.variance > 0
    assert one.against(other).tuning_variance == pytest.approx(times * one.tuning_set.variance)


def test_the_constructions_of_the_grammar(results):
    by_label = {found.label: found for found in results.constructions}
    assert by_label["obj"].swapped > 0.9
    assert by_label["obj"].right[0] < 0.5 < by_label["obj"].right[1]
    assert [(lead.system, lead.against) for lead in by_label["obj"].leads] == [tuple(SYSTEMS[::-1])]
    example = by_label["obj"].example
    assert example.right_in == SYSTEMS[1:]
    assert set(example.words) < set(example.source.split())
    assert "an object and its verb" in (results.folder / "report.html").read_text()


def test_stats_counts_each_relation_as_the_files_do(tmp_path):
    rows = ["a\t3\tdet", "red\t3\tamod", "car\t0\troot"]
    tree = [
        f"{n}\t{w}\t_\tX\tX\t_\t{h}\t{r}\t_\t_"
        for n, (w, h, r) in enumerate(map(str.split, rows), 1)
    ]
    links = ["0-0 1-2 2-1"] * 2 + ["0-0 1-1 2-2", "0-0 2-1", "0-0 1-1 2-1"]
    files = {"f": ["a red car"] * 5, "e": ["x y z"] * 5, "links": links, "trees": [*tree, ""] * 5}
    f, e, alignment, trees = (write(tmp_path / name, lines) for name, lines in files.items())
    printed = run("stats", f, e, "--alignment", alignment, "--source-trees", trees, "--json").stdout
    found = [(c["label"], c["count"], c["swapped"]) for c in json.loads(printed)["constructions"]]
    assert found == [("amod", 3, 2 / 3), ("det", 5, 0)]
    first = reorderkit.stats(f, e, alignment=alignment).constructions[0]
    assert (first.label, first.count, first.swapped) == ("red car → y z", 3, 2 / 3)


def test_trees_that_no_system_needs_stop_nothing(corpus, tmp_path, caplog):
    corpus = shutil.copytree(corpus, tmp_path / "corpus")
    write(corpus / "test.ja.conllu", ["not a tree"])
    results = ablate(corpus, tmp_path / "out", ["distortion"], rounds=0)
    assert "the report does without the corpus' trees" in caplog.text
    assert " → " in results.constructions[0].label


def test_the_verdict_tells_order_from_words():
    def pair(gain):
        noise = np.random.default_rng(0).normal(0, 0.1, 1000)
        runs = ResampledBleu(30, 30 + 0 * noise, 1000), ResampledBleu(30 + gain, 30 + noise, 1000)
        return [Estimate([run], Noise.among([])) for run in runs]

    def said(bleu, tau, metric="bleu"):
        estimates = {"bleu": pair(bleu), "chrf": pair(2), "tau": pair(tau), "neighbours": pair(0)}
        return full_verdict(["a", "b"], estimates, metric)

    assert "it is open whether the gain is one of order" in said(1, 0.1)
    assert "words" not in said(1, 0.1)
    assert "Its order is worse (tau -1.0 ±0.2" in said(1, -1)
    assert "The gain is one of order (tau +1.0 ±0.2" in said(1, 1)
    assert "may be chance" in said(0.1, 1)
    assert "In order alone, b is ahead of a" in said(0.1, 1)
    assert said(0.1, 0, "chrf").startswith("b beats a by 2.00 chrF")
    alone = {name: pair(0)[:1] for name in ("bleu", "tau", "neighbours")}
    assert (
        full_verdict(["a"], alone, "bleu") == "a scores 30.00 BLEU, with nothing to compare it to."
    )


def test_scores_of_raw_text_are_of_the_text_as_written(corpus, tmp_path):
    def raw(part):
        target = [
            line.replace(" .", ".").replace(" at ", ", at ")
            for line in lines_of(corpus / f"{part}.en")
        ]
        return list(zip(lines_of(corpus / f"{part}.ja"), target, strict=True))

    parts = {part: raw(part) for part in ("train", "dev", "test")}
    given = {"systems": SYSTEMS, "tokenize": True, "rounds": 1, "oracle": False, "metric": "chrf"}
    results = reorderkit.ablate(parts, "xx", "en", tmp_path, **given)
    wanted = [target for _, target in parts["test"]]
    for row in results.systems:
        output = lines_of(tmp_path / row.detokenized_output)
        assert row.chrf == pytest.approx(sacrebleu.corpus_chrf(output, [wanted]).score)
        assert row.ter == reorderkit.evaluate(output, wanted, tokenize="13a").ter
        assert row.chrf_interval[0] < row.chrf < row.chrf_interval[1]
    assert "chrF" in results.verdict
    assert "chrF" in results.recommended.reason
    with pytest.raises(reorderkit.ReorderkitError, match=r"no metric 'crhf'\. Did you mean 'chrf'"):
        reorderkit.ablate(parts, "xx", "en", tmp_path, **given | {"metric": "crhf"})


def test_a_careful_colleagues_warnings(results, corpus, tmp_path):
    train, dev = (
        list(zip(*(lines_of(corpus / f"{part}.{side}") for side in ("ja", "en")), strict=True))
        for part in ("train", "dev")
    )
    test = [*train[:5], ("a b", "a b"), ("c d", "c d"), ("本", ""), *dev[:4]]
    parts = {"train": train, "dev": dev[4:], "test": test}
    found = ablate(parts, tmp_path, SYSTEMS, rounds=0)
    for wanted in ("Left out: 5 training", "2 of .* same on both", "1 test .* no ref", "only 11"):
        assert any(re.search(wanted, note) for note in found.notes()), wanted
    assert found.smallest_difference is None
    assert results.warnings == []
    assert results.smallest_difference > 0
    page = (results.folder / "report.html").read_text()
    assert f"about <b>{results.smallest_difference:.2f} BLEU" in page
