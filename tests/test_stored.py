"""What earlier releases stored still opens, and translates as it did. It is never written anew."""

import json
import shlex
import tarfile

import pytest

import reorderkit
from reorderkit.experiment import folder as experiment
from reorderkit.model import folder as model
from samples import ROOT, contents, lines_of, run, unpack_stored


@pytest.mark.parametrize("version", range(1, max(model.FORMAT, experiment.FORMAT) + 1))
def test_a_stored_experiment_and_its_models(tmp_path, version):
    folder = unpack_stored(version, tmp_path).rename(tmp_path / "copy")
    rows = json.loads((folder / "results.json").read_text())["systems"]
    lines, trees = lines_of(folder / "corpus/test.ja"), folder / "corpus/test.ja.conllu"
    for row in rows:
        output = reorderkit.translate(folder / row["model"], lines, source_trees=trees)
        assert output == lines_of(folder / row["output"])
    for row, scores in zip(rows, json.loads((folder / "scores.json").read_text()), strict=True):
        (tmp_path / "tree").write_text(trees.read_text().split("\n\n")[0])
        found = reorderkit.nbest(folder / row["model"], lines[0], 5, source_trees=tmp_path / "tree")
        assert [one.score for one in found] == pytest.approx(scores, abs=1e-4)
    results = reorderkit.load_results(folder)
    assert [(row.system, row.bleu) for row in results.systems] == [
        (row["system"], row["bleu"]) for row in rows
    ]
    assert f"{rows[0]['bleu']:.2f}" in str(results)
    assert "BLEU on dev" in repr(results.model())
    assert results[rows[0]["system"]].lines == lines_of(folder / rows[0]["output"])
    side_by_side = reorderkit.report_runs({"a": folder, "b": folder}, tmp_path / "both")
    assert f"{rows[-1]['bleu']:.2f}" in side_by_side.scores().rows[-1]
    assert "distortion-limit" in side_by_side.settings().text()
    again = reorderkit.ablate(folder / "corpus", "ja", "en", folder, systems="monotone", rounds=0)
    assert again.systems[0].bleu > 0
    assert reorderkit.load_results(folder / "earlier/1").systems == results.systems
    assert all((folder / "earlier/1" / row["output"]).exists() for row in rows)


def test_going_on_in_a_stored_experiment_loses_nothing_and_mixes_nothing(tmp_path):
    folder = unpack_stored(1, tmp_path)
    rows = json.loads((folder / "results.json").read_text())["systems"]
    command = shlex.split(json.loads((folder / "results.json").read_text())["signature"]["command"])
    done = run(*command[1:-1], folder, "--optimizer=mira", "--quiet", cwd=tmp_path)
    assert f"are kept in {folder / 'earlier/1'}" in done.stderr
    stored, kept = contents(unpack_stored(1, tmp_path / "again")), contents(folder / "earlier/1")
    assert kept.items() < stored.items()
    assert {path.parts[0] for path in stored.keys() - kept} == {"corpus", "shared", "scores.json"}
    assert not list(folder.glob("s*/**/inputs.json"))  # No step of format 1 is left in use.
    assert [row.system for row in reorderkit.load_results(folder)] == [r["system"] for r in rows]


def test_a_row_is_added_to_a_stored_experiment(tmp_path):
    folder = unpack_stored(2, tmp_path)
    specs = [row.system for row in reorderkit.load_results(folder)]
    added = reorderkit.ablate(
        folder / "corpus", "ja", "en", folder, systems="none", add=True, rounds=0
    )
    assert [row.system for row in added] == [*specs, "none"]


@pytest.mark.parametrize("name", ["raw-3abab4b", "raw-7cb6bf2", "networks-7cb6bf2"])
def test_a_stored_model_translates_as_its_release_did(tmp_path, name):
    """Each was trained by that commit on generated text, and has that commit's translations."""
    with tarfile.open(ROOT / f"tests/stored/{name}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    wanted = lines_of(tmp_path / name / "output.txt")
    assert reorderkit.translate(tmp_path / name / "model", tmp_path / name / "input.txt") == wanted
