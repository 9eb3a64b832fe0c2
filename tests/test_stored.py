"""What earlier releases stored still opens, and translates as it did. It is never written anew."""

import json
import shlex

import pytest

import reorderkit
from reorderkit.experiment import folder as experiment
from reorderkit.model import folder as model
from reorderkit.runtime.engine import engine_checksum
from samples import contents, lines_of, run, unpack_stored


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
    assert all((folder / row["output"]).exists() for row in rows)


def test_going_on_in_a_stored_experiment_loses_nothing_and_mixes_nothing(tmp_path):
    folder = unpack_stored(1, tmp_path)
    rows = json.loads((folder / "results.json").read_text())["systems"]
    command = shlex.split(json.loads((folder / "results.json").read_text())["signature"]["command"])
    done = run(*command[1:-1], folder, "--optimizer=mira", "--quiet", cwd=tmp_path)
    assert f"are kept in {folder / 'earlier/1'}" in done.stderr
    stored, kept = contents(unpack_stored(1, tmp_path / "again")), contents(folder / "earlier/1")
    assert kept.items() < stored.items()
    assert {path.parts[0] for path in stored.keys() - kept} == {"corpus", "shared", "scores.json"}
    records = [json.loads(path.read_text()) for path in folder.glob("s*/**/inputs.json")]
    assert len(records) == 4 + 3 * len(rows) + 1  # The shared ones, each system's, and the oracle.
    assert {record["engine"] for record in records} == {engine_checksum()}
