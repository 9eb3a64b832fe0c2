"""What keeps luck, search errors and stale steps out of a comparison."""

import itertools
import json
import operator

import attrs
import numpy as np
import pytest

import reorderkit
from experiments import ablate, kinds, stamps
from placebo import Placebo
from reorderkit.evaluation.metrics import field_of
from reorderkit.experiment import signature
from reorderkit.experiment.demo import write_corpus
from reorderkit.experiment.record import Record
from reorderkit.runtime import store
from reorderkit_core import Description, JumpTable, hookimpl
from samples import lines_of


class Idle:
    """Its feature is the same for every translation."""

    @hookimpl
    def describe(self):
        return Description(name="idle", summary="", searches=("stack",))

    @hookimpl
    def integrate(self, sentence):
        return [JumpTable({"x": 0.0}, 0 * JumpTable.distances(sentence.length)[:, :, None])]


def test_a_row_is_the_same_alone_and_in_any_list(corpus, tmp_path):
    systems = ["flat+distortion", "distortion", "flat", "monotone", "flat@beam=5"]
    results = ablate(corpus, tmp_path / "all", systems, rounds=2)
    alone = ablate(corpus, tmp_path / "one", systems[:1], rounds=2)
    for path in (alone.systems[0].output, f"{alone.systems[0].model}/model.json"):
        assert (alone.folder / path).read_bytes() == (results.folder / path).read_bytes()
    assert attrs.evolve(alone.systems[0], sentences_per_second=0) == attrs.evolve(
        results.systems[0], sentences_per_second=0
    )
    assert min(row.tuning_noise for row in results.systems[3:]) > 0

    before = stamps(results.folder)
    turned = ablate(corpus, results.folder, systems[::-1], rounds=2)
    assert kinds(name for name, _ in stamps(results.folder).items() - before.items()) == ["record"]
    wanted = {(pair.against, pair.system): pair for pair in turned.comparisons}
    for pair in results.comparisons:
        other = wanted[pair.system, pair.against]
        assert (pair.gain, pair.p_value) == pytest.approx((-other.gain, other.p_value))
        assert (pair.tau_gain, pair.tau_p_value) == pytest.approx(
            (-other.tau_gain, other.tau_p_value)
        )
    assert [row.p_value for row in results.systems[1:]] == [
        pair.p_value for pair in results.comparisons if pair.against == systems[0]
    ]


def test_every_table_says_that_a_plugin_is_held_at_zero(corpus, tmp_path):
    reorderkit.register(Idle)
    results = ablate(corpus, tmp_path, ["distortion", "distortion+idle"], rounds=2, beam=None)
    assert [row.held_at_zero for row in results.systems] == [[], ["idle"]]
    assert any("In +idle, tuning holds all features of idle" in w for w in results.warnings)
    for name in ("results.md", "results.csv", "results.tex", "report.html"):
        assert "held at 0" in (tmp_path / name).read_text()
    assert "held at 0" in str(results)
    assert results.recommended.system == "distortion"
    assert results.undecided() == []


def test_placebos_that_translate_differently_are_not_told_apart(tmp_path):
    """Too narrow an interval fails it: the gains' spread must fit their standard errors."""
    reorderkit.register(Placebo)
    corpus = write_corpus(tmp_path / "corpus", 3, {"train": 300, "dev": 60, "test": 150}).path
    systems = [f"distortion+placebo:draw={draw},weight=0.4" for draw in range(8)]
    results = ablate(corpus, tmp_path / "out", systems, rounds=3, beam=None)
    outputs = [lines_of(results.folder / row.output) for row in results.systems]
    for first, second in itertools.combinations(outputs, 2):
        assert sum(map(operator.ne, first, second)) > 50
    for measure in ("bleu", "chrf", "tau", "neighbours"):
        gains = [getattr(pair, field_of(measure, "gain")) for pair in results.comparisons]
        errors = [pair.margin(measure) / 2 for pair in results.comparisons]
        assert 0.3 < np.sqrt(np.mean(np.square(np.divide(gains, errors)))) < 1.4, measure
    assert "beats" not in results.verdict


def test_further_runs_are_trained_anew(corpus, tmp_path):
    """The second run of a row is the row with the next seed."""
    results = ablate(corpus, tmp_path, ["distortion", "distortion@seed=1"], runs=2)
    first, other = results.systems
    assert first.runs[1] == other.runs[0] != first.runs[0]
    assert kinds(stamps(tmp_path)).count("align") == 3


def test_one_run_estimates_the_luck_of_an_aligner_that_was_used(corpus, tmp_path):
    sides = corpus / "train.ja", corpus / "train.en"
    parts = {p: [corpus / f"{p}.ja", corpus / f"{p}.en"] for p in ("train", "dev", "test")}
    aligned = ablate(parts, tmp_path / "aligned", rounds=0)
    pairs = aligned.systems[0].pairs
    assert Record.load(aligned.folder / aligned.record).luck == [[30 / pairs, 0]] * 2
    given = ablate(parts, tmp_path / "given", rounds=0, alignment=reorderkit.align(*sides))
    assert given.comparisons[0].gain == aligned.comparisons[0].gain
    widening = aligned.comparisons[0].margin() / given.comparisons[0].margin()
    assert widening == pytest.approx((1 + 30 / pairs) ** 0.5)


def test_the_share_of_search_errors(corpus, tmp_path):
    results = ablate(corpus, tmp_path, ["distortion", "distortion@beam=1"], rounds=0, beam=None)
    for row in results.systems:
        model, missed = reorderkit.load(tmp_path / row.model), []
        for line in lines_of(corpus / "test.ja"):
            wider = {"beam": 10 * model.settings.beam, "threshold": 1e-10}
            usual, best = (
                reorderkit.nbest(model, line, 1, **settings)[0].score for settings in ({}, wider)
            )
            missed.append(best > usual + 1e-4)
        assert row.search_errors == pytest.approx(100 * sum(missed) / len(missed))
        assert row.tuning_noise == 0
    assert results.systems[0].search_errors < 10 < results.systems[1].search_errors


def test_no_step_of_another_engine_is_used(corpus, tmp_path, monkeypatch, caplog):
    first = ablate(corpus, tmp_path, ["monotone", "distortion"], rounds=0)
    before = stamps(tmp_path)
    for module in (store, signature):
        monkeypatch.setattr(module, "engine_checksum", lambda: "newer")
    ablate(corpus, tmp_path, ["monotone"], rounds=0)
    assert caplog.text.count("another version of reorderkit") == 1
    ablate(corpus, tmp_path, ["monotone", "distortion"], rounds=0)
    assert caplog.text.count("another version of reorderkit") == 1
    after = stamps(tmp_path)
    assert (kinds(after), after.keys() & before.keys()) == (kinds(before), set())
    kept = json.loads((tmp_path / "earlier/1/results.json").read_text())["systems"]
    assert [row["bleu"] for row in kept] == [row.bleu for row in first.systems]
    assert reorderkit.translate(tmp_path / "earlier/1" / kept[1]["model"], "x") == "x"
