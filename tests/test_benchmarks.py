"""The manual's figures are the stored ones, and the command that measures them can go on."""

import json
import sys

import pytest

import manual
import pictures
import results
import stored_results
import studies
from corpora import ARABIC, BASQUE
from samples import ROOT


@pytest.mark.parametrize("path", manual.TABLES, ids=lambda path: path.name)
def test_the_tables_are_those_of_the_stored_results(path):
    page, tables = path.read_text("utf-8"), manual.TABLES[path]
    assert manual.TABLE.findall(page) == [table.__name__ for table in tables]
    emptied = manual.TABLE.sub(r"<!-- table: \1 -->\n", page)
    assert manual.with_tables(emptied, tables) == page, "run benchmarks/results.py"


def test_the_plots_are_those_of_the_stored_results():
    assert (ROOT / "docs/learning-curve.svg").read_text("utf-8") == pictures.learning_curve()
    assert (ROOT / "docs/word-order.svg").read_text("utf-8") == pictures.word_order()


def test_all_our_results_are_of_one_build_on_one_processor():
    setups = [
        stored_results.figures_of(name, corpus)["measured_with"]
        for name, study in studies.OURS.items()
        for corpus in study.corpora
    ]
    assert setups[0]["processor"]
    assert all(setup == setups[0] for setup in setups)


def test_every_stored_result_belongs_to_a_study():
    stored = {(path.parent.name, path.stem) for path in stored_results.FOLDER.glob("*/*")}
    assert stored == {(name, c.name) for name, one in studies.STUDIES.items() for c in one.corpora}


def test_a_stopped_rerun_goes_on_and_a_new_build_is_measured_again(tmp_path, monkeypatch):
    measured, setup = [], {"build": "first"}

    def measure(task):
        measured.append(task.corpus)
        if measured == [BASQUE, ARABIC]:
            raise KeyboardInterrupt
        return {"calls": len(measured)}

    for name in ("OURS", "STUDIES"):
        monkeypatch.setattr(results, name, {"counting": studies.Study(measure, (BASQUE, ARABIC))})
    monkeypatch.setattr(results, "write_manual", lambda: None)
    monkeypatch.setattr(stored_results, "FOLDER", tmp_path / "stored")
    monkeypatch.setattr(stored_results, "setup", lambda: setup)
    monkeypatch.setattr(sys, "argv", ["", f"--rerun={tmp_path}", f"--work={tmp_path / 'work'}"])
    with pytest.raises(KeyboardInterrupt):
        results.main()
    results.main()
    assert measured == [BASQUE, ARABIC, ARABIC]
    stored = json.loads((tmp_path / f"stored/counting/{ARABIC.name}.json").read_text())
    assert stored == {"measured_with": {"build": "first"}, "calls": 3}
    setup["build"] = "second"
    results.main()
    assert measured[3:] == [BASQUE, ARABIC]
