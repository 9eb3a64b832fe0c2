"""What keeps luck, search errors and stale steps out of a comparison."""

import json

import pytest

import reorderkit
from experiments import ablate, stamps
from reorderkit.experiment import folder as experiment
from reorderkit.runtime import steps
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


def test_a_system_starts_from_a_simpler_one_in_any_order(corpus, tmp_path):
    reorderkit.register(Idle)
    systems = ["flat+distortion", "distortion+idle", "distortion", "monotone", "flat@beam=5"]
    results = ablate(corpus, tmp_path, systems, rounds=2)
    more, idle, simple, *others = results.systems
    assert [row.started_from for row in results.systems] == ["distortion"] * 2 + [None] * 3
    assert more.dev_bleu >= simple.dev_bleu
    assert idle.tuning == [simple.dev_bleu]
    assert lines_of(tmp_path / idle.output) == lines_of(tmp_path / simple.output)
    assert any("could not improve distortion+idle on" in warning for warning in results.warnings)
    assert min(row.tuning_noise for row in others) > 0

    before, turned = stamps(tmp_path), ablate(corpus, tmp_path, systems[::-1], rounds=2)
    assert stamps(tmp_path) == before
    wanted = {
        (comparison.against, comparison.system): (-comparison.gain, comparison.p_value)
        for comparison in turned.comparisons
    }
    for pair in results.comparisons:
        assert (pair.gain, pair.p_value) == pytest.approx(wanted[pair.system, pair.against])
    assert [row.p_value for row in results.systems[1:]] == [
        comparison.p_value for comparison in results.comparisons if comparison.against == systems[0]
    ]


def test_further_runs_differ_only_for_an_optimizer_that_draws(corpus, tmp_path):
    results = ablate(corpus, tmp_path, ["distortion", "distortion@optimizer=mert"], runs=2)
    for row, are_equal in zip(results.systems, (True, False), strict=True):
        paths = row.model, row.model.replace("tuned-1", "tuned-2")
        first, second = (reorderkit.load(tmp_path / path).weights for path in paths)
        assert (first == second) == are_equal


def test_the_share_of_search_errors(corpus, tmp_path):
    results = ablate(corpus, tmp_path, ["distortion", "distortion@beam=1"], rounds=0)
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
    for module in (steps, experiment):
        monkeypatch.setattr(module, "engine_checksum", lambda: "newer")
    ablate(corpus, tmp_path, ["monotone"], rounds=0)
    assert caplog.text.count("another version of reorderkit") == 1
    ablate(corpus, tmp_path, ["monotone", "distortion"], rounds=0)
    assert caplog.text.count("another version of reorderkit") == 1
    after = stamps(tmp_path)
    assert all(after[name] != stamp for name, stamp in before.items())
    kept = json.loads((tmp_path / "earlier/1/results.json").read_text())["systems"]
    assert [row["bleu"] for row in kept] == [row.bleu for row in first.systems]
    assert reorderkit.translate(tmp_path / "earlier/1" / kept[1]["model"], "x") == "x"
