import gzip
import json
import shutil

import pytest
import sacrebleu

import reorderkit
from experiments import SYSTEMS, ablate, stamps
from reorderkit import ReorderkitError
from reorderkit.experiment import trial
from reorderkit.experiment.demo import write_corpus
from reorderkit.training.reordering import fitting
from reorderkit_core import Description, Slot, hookimpl
from samples import contents, lines_of, write


@pytest.fixture(scope="module")
def finished(corpus, tmp_path_factory):
    return ablate(corpus, tmp_path_factory.mktemp("ablation"), jobs=2).folder


def test_results_describe_the_models_and_outputs(finished, corpus):
    rows = json.loads((finished / "results.json").read_text())["systems"]
    assert [row["system"] for row in rows] == SYSTEMS
    assert rows[0]["p_value"] is None
    assert rows[1]["p_value"] < 0.05
    assert rows[1]["bleu"] > rows[0]["bleu"]
    for row in rows:
        output = lines_of(finished / row["output"])
        assert output == reorderkit.translate(finished / row["model"], lines_of(corpus / "test.ja"))
        wanted = sacrebleu.corpus_bleu(output, [lines_of(corpus / "test.en")], tokenize="none")
        assert row["bleu"] == wanted.score
        assert row["bleu_interval"][0] < row["bleu"] < row["bleu_interval"][1]
        assert min(row[key] for key in ("chrf", "ter", "ribes", "sentences_per_second")) > 0


def test_a_plugin_is_fitted_once_unless_its_templates_differ(corpus, tmp_path, monkeypatch):
    @reorderkit.register
    class Extra:
        @hookimpl
        def describe(self):
            return Description(name="extra", summary="One more template.")

        @hookimpl
        def generate_features(self, model):
            return [(Slot("source", "last"), Slot("target", "first"))] if model == "mebtg" else []

    fitted, real = [], fitting.fit_events

    def noting(learner, events):
        fitted.append(len(events.templates))
        return real(learner, events)

    monkeypatch.setattr(fitting, "fit_events", noting)
    systems = ["mebtg", "mebtg+flat", "mebtg+extra", "mebtg+distortion"]
    results = ablate(corpus, tmp_path, systems, rounds=0)
    assert fitted == [16, 17, 16]
    models = [reorderkit.load(tmp_path / row.model).reordering.models for row in results.systems]
    assert [len(fitted["mebtg"]["order"].templates) for fitted in models] == [16, 16, 17, 16]


def test_an_interrupted_run_goes_on_to_the_same_end(finished, corpus, tmp_path, monkeypatch):
    tune = trial.tune_model

    def interrupted(model, *arguments, **keywords):
        if not model.reordering.monotone:
            raise KeyboardInterrupt
        return tune(model, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(trial, "tune_model", interrupted)
        with pytest.raises(KeyboardInterrupt):
            ablate(corpus, tmp_path, jobs=1)
    before = stamps(tmp_path)
    ablate(corpus, tmp_path, jobs=1)
    assert len(before) == 6
    assert before.items() < stamps(tmp_path).items()
    ours, theirs = contents(tmp_path), contents(finished)
    assert ours.keys() == theirs.keys()
    with_speeds = {"figures", "results", "report", "speed"}
    assert {path.stem for path in ours if ours[path] != theirs[path]} <= with_speeds


def test_only_what_depends_on_a_change_is_redone(finished, corpus, tmp_path):
    corpus, out = shutil.copytree(corpus, tmp_path / "c"), shutil.copytree(finished, tmp_path / "o")

    def redone(**options):
        before = stamps(out)
        ablate(corpus, out, ["monotone"], **options)
        after = (step for step in stamps(out).items() if not step[0].startswith("earlier"))
        return {name.split("/")[-1] for name, stamp in after if before[name] != stamp}

    (corpus / "train.en.gz").write_bytes(gzip.compress((corpus / "train.en").read_bytes()))
    (corpus / "train.en").unlink()
    assert redone() == set()
    write(corpus / "test.en.1", lines_of(corpus / "test.en")[::-1])
    assert redone() == {"reference", "test-1"}
    assert redone(beam=10) == {"tuned-1", "test-1"}
    assert redone(lm_order=2) == {"phrases", "trained", "tuned-1", "test-1"}


def test_faults_show_before_any_work(corpus, tmp_path):
    corpus = shutil.copytree(corpus, tmp_path / "corpus")
    with pytest.raises(ReorderkitError, match="Did you mean 'flat'"):
        ablate(corpus, tmp_path / "out", ["distortion", "flatt"])
    with pytest.raises(ReorderkitError, match=r"dev.jp: no such file.*has dev.en, dev.ja"):
        reorderkit.ablate(corpus, "jp", "en", tmp_path / "out")
    with pytest.raises(ReorderkitError, match="already holds something else"):
        ablate(corpus, corpus)
    write(corpus / "test.en", ["one line"])
    with pytest.raises(ReorderkitError, match=r"test.ja has 30, .*test.en has 1"):
        ablate(corpus, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_generated_corpus_is_seeded_and_has_a_tree_for_each_line(corpus, tmp_path):
    write_corpus(tmp_path, 1, {"train": 400, "dev": 30, "test": 30})
    assert contents(tmp_path) == contents(corpus)
    assert not set(lines_of(corpus / "train.ja")) & set(lines_of(corpus / "test.ja"))
    trees = (corpus / "train.ja.conllu").read_text().strip().split("\n\n")
    for tree, line in zip(trees, lines_of(corpus / "train.ja"), strict=True):
        rows = [row.split("\t") for row in tree.splitlines()]
        assert [row[1] for row in rows] == line.split()
        assert [row[3] for row in rows if row[6] == "0"] == ["VERB"]
        assert all(int(row[6]) == int(row[0]) - 1 for row in rows if row[7] == "case")
