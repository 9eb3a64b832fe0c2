import gzip
import json
import shutil

import attrs
import pytest
import sacrebleu

import reorderkit
from experiments import SYSTEMS, ablate, kinds, stamps
from reorderkit import ReorderkitError
from reorderkit.experiment.demo import write_corpus
from reorderkit.training.reordering import fitting
from reorderkit.tuning import steps as tuning
from reorderkit_core import Description, Slot, hookimpl
from samples import contents, lines_of, write


@pytest.fixture(scope="module")
def finished(corpus, tmp_path_factory):
    return ablate(corpus, tmp_path_factory.mktemp("ablation")).folder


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

    def noting(plugin, events):
        fitted.append(len(events.templates))
        return real(plugin, events)

    monkeypatch.setattr(fitting, "fit_events", noting)
    systems = ["mebtg", "mebtg+flat", "mebtg+extra", "mebtg+distortion"]
    results = ablate(corpus, tmp_path, systems, rounds=0)
    assert fitted == [16, 17]
    models = [reorderkit.load(tmp_path / row.model).reordering.models for row in results.systems]
    assert [len(fitted["mebtg"]["order"].templates) for fitted in models] == [16, 16, 17, 16]


def test_an_interrupted_run_goes_on_to_the_same_end(finished, corpus, tmp_path, monkeypatch):
    tune = tuning.tune_model

    def interrupted(model, *arguments, **keywords):
        if not model.reordering.monotone:
            raise KeyboardInterrupt
        return tune(model, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(tuning, "tune_model", interrupted)
        with pytest.raises(KeyboardInterrupt):
            ablate(corpus, tmp_path, jobs=1)
    before = stamps(tmp_path)
    ablate(corpus, tmp_path, jobs=1)
    assert kinds(before).count("tune") == 1
    assert before.items() < stamps(tmp_path).items()
    ours, theirs = (
        {path: data for path, data in contents(run).items() if "record-" not in str(path)}
        for run in (tmp_path, finished)
    )
    assert ours.keys() == theirs.keys()
    with_speeds = {"step", "plan", "run", "figures", "results", "report", "speed"}
    assert {path.stem for path in ours if ours[path] != theirs[path]} <= with_speeds


def test_only_what_depends_on_a_change_is_redone(finished, corpus, tmp_path):
    corpus, out = shutil.copytree(corpus, tmp_path / "c"), shutil.copytree(finished, tmp_path / "o")

    def redone(**options):
        before = stamps(out)
        ablate(corpus, out, ["monotone"], **options)
        return {*kinds(name for name, _ in stamps(out).items() - before.items())} - {"record"}

    (corpus / "train.en.gz").write_bytes(gzip.compress((corpus / "train.en").read_bytes()))
    (corpus / "train.en").unlink()
    assert redone() == set()
    write(corpus / "test.en.1", lines_of(corpus / "test.en")[::-1])
    assert redone() == {"held_out", "reference_order", "decode"}
    assert redone(beam=7) == {"assemble", "tune", "decode"}
    assert redone(lm_order=2) == {"language_model", "assemble", "tune", "decode"}


def test_a_result_always_points_at_the_files_that_it_scored(corpus, tmp_path, monkeypatch):
    def scored(results):
        (row,) = results.systems
        source = lines_of(corpus / "test.ja")
        assert reorderkit.translate(results.model(), source) == row.lines
        wanted = [lines_of(corpus / "test.en")]
        return sacrebleu.corpus_bleu(row.lines, wanted, tokenize="none").score == row.bleu

    def interrupted(*_):
        raise KeyboardInterrupt

    first = ablate(corpus, tmp_path, "distortion")
    with monkeypatch.context() as patch:
        patch.setattr("reorderkit.api.ablate.score", interrupted)
        with pytest.raises(KeyboardInterrupt):
            ablate(corpus, tmp_path, "distortion", lm_order=1)
    assert reorderkit.load_results(tmp_path) == first
    assert lines_of(tmp_path / "systems/distortion/test-1/output.txt") == first.systems[0].lines
    assert scored(first)
    second = ablate(corpus, tmp_path, "distortion", lm_order=1)
    assert second.systems[0].lines != first.systems[0].lines
    assert scored(first)
    assert scored(second)
    with pytest.raises(ReorderkitError, match="Tune a copy"):
        reorderkit.tune(tmp_path / second.systems[0].model, corpus / "dev.ja", corpus / "dev.en")
    reorderkit.tune(second.model(), corpus / "dev.ja", corpus / "dev.en", rounds=1, beam=1)
    assert scored(second)


def test_switching_between_seeds_stores_nothing_twice(corpus, tmp_path):
    def stored():
        return {path.stat().st_ino for path in tmp_path.rglob("*.npy")}

    systems = ["lexicalized_msd", "lexicalized_msd@beam=5"]
    ablate(corpus, tmp_path, systems, rounds=0, seed=0)
    alone, steps = stored(), stamps(tmp_path)
    models = [path.stat().st_ino for path in tmp_path.rglob("plugin.*.forward.rows.npy")]
    assert len({*models}) * 7 == len(models) > 0  # A fit, and two rows' untuned, tuned and linked.
    ablate(corpus, tmp_path, systems, rounds=0, seed=1)
    both = stored()
    for seed in (0, 1, 0):
        ablate(corpus, tmp_path, systems, rounds=0, seed=seed)
    assert (stored(), stamps(tmp_path)) == (both, steps)
    assert sorted(path.name for path in (tmp_path / "earlier").iterdir()) == ["1", "2"]
    shutil.rmtree(tmp_path / "earlier")
    assert stored() == alone


def test_the_report_is_written_again_from_the_files_alone(finished, tmp_path, monkeypatch):
    moved = shutil.copytree(finished, tmp_path / "moved")
    for name in ("report.html", "results.tex", "plots/scores.svg", "breakdowns/length.csv"):
        (moved / name).unlink()
    monkeypatch.setattr("reorderkit.systems.specs.load_plugin", None)
    assert reorderkit.report_runs(moved).folder == moved
    assert contents(moved) == contents(finished)
    reorderkit.report_runs(moved, tmp_path / "out")
    assert (tmp_path / "out/report.html").read_text() == (finished / "report.html").read_text()
    plan = json.loads((moved / "plan.json").read_text())
    assert [(row["spec"], row["settings"]["rounds"]) for row in plan["systems"]] == [
        (spec, 1) for spec in SYSTEMS
    ]


def test_runs_side_by_side_match_specs_in_any_order_and_tell_names_apart(finished, tmp_path):
    def with_rows(*rows):
        results = reorderkit.load_results(finished)
        changed = zip(results.systems, rows, strict=True)
        return attrs.evolve(
            results,
            recommended=None,
            systems=[attrs.evolve(row, name=n, system=s, is_named=True) for row, (n, s) in changed],
        )

    runs = {
        "a": with_rows(("base", "monotone"), ("both", "flat+osm@beam=5,mbr=9")),
        "b": with_rows(("base", "none"), ("two", "osm+flat@mbr=9,beam=5")),
    }
    table = reorderkit.report_runs(runs, tmp_path).scores()
    assert [(row[0], bool(row[2]), bool(row[5])) for row in table.rows] == [
        ("base (monotone)", True, False),
        ("both", True, True),
        ("base (none)", False, True),
    ]


def test_faults_show_before_any_work(corpus, tmp_path):
    corpus = shutil.copytree(corpus, tmp_path / "corpus")
    with pytest.raises(ReorderkitError, match="Did you mean 'flat'"):
        ablate(corpus, tmp_path / "out", ["distortion", "flatt"])
    with pytest.raises(ReorderkitError, match=r"train.jp: no such file.*has train.en, train.ja"):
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
