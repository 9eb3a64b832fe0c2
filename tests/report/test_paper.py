"""The files that go into a paper, and several runs side by side."""

import csv
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import reorderkit
from experiments import ablate
from reorderkit_core import ReorderkitError
from samples import run

MSD = "distortion+lexicalized_msd"
ODD = "50% of #1 & {a_b} <$>"


@pytest.fixture(scope="module")
def runs(testable_corpus, tmp_path_factory):
    folder, corpus = tmp_path_factory.mktemp("runs"), testable_corpus
    systems = ["monotone", f"{ODD}=flat", MSD + "@distortion-limit={8,0,2}"]
    ablate(corpus, folder / "ja", systems)
    options = {"systems": ["base=monotone", "flat"], "rounds": 1, "distortion_limit": 3}
    reorderkit.ablate(corpus, "en", "ja", folder / "en", **options)
    done = run("report", folder / "ja", f"back={folder / 'en'}", "--out", folder / "both")
    assert done.returncode == 0, done.stderr
    return folder


def test_the_csv_keeps_its_columns_and_gains_plain_numbers(runs):
    results = reorderkit.load_results(runs / "ja")
    rows = list(csv.DictReader((runs / "ja/results.csv").read_text().splitlines()))
    assert list(rows[0])[:8] == ["system", "BLEU", "95%", "p", "chrF", "TER", "RIBES", "sent/s"]
    for row, system in zip(rows[1:], results.systems[1:], strict=True):
        assert row["system"] == system.system
        names = "dev", "BLEU low", "BLEU high", "gain", "gain low", "gain high"
        wanted = system.dev_bleu, *system.bleu_interval, system.gain, *system.gain_interval
        assert [float(row[name]) for name in names] == pytest.approx(wanted, abs=0.005)


def test_the_best_is_bold_and_what_passes_its_test_is_marked(runs):
    results = reorderkit.load_results(runs / "ja")
    body = (runs / "ja/results.tex").read_text().split("\\midrule\n")[1].splitlines()
    best = max(round(row.bleu, 2) for row in results)
    for line, row in zip(body, results, strict=False):
        cell = line.split(" & ")[2]
        assert f"{row.bleu:.2f}" in cell
        assert ("textbf" in cell) == (round(row.bleu, 2) == best)
        assert ("dagger" in cell) == ((row.p_value or 1) < 0.05)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
@pytest.mark.parametrize("folder", ["ja", "both"])
def test_the_table_compiles_alone_and_within_a_document(runs, tmp_path, folder):
    shutil.copy(runs / folder / "results.tex", tmp_path)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{results}\typeout{AFTER THE TABLE}\end{document}"
    )
    for name in ("results", "paper"):
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", name]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout
        assert (tmp_path / f"{name}.pdf").stat().st_size
    assert "AFTER THE TABLE" in done.stdout


def test_a_sweep_is_drawn_against_its_value(runs):
    plots = {path.stem: ElementTree.parse(path) for path in (runs / "ja/plots").iterdir()}
    assert {"scores", "gains", "speed", "tuning", "distortion-limit"} <= plots.keys()
    points = plots["distortion-limit"].findall(".//*[@class='point']")
    (x0, y0), (x2, _), (x8, y8) = ([float(p.get(name)) for name in ("cx", "cy")] for p in points)
    assert (x8 - x0) / (x2 - x0) == pytest.approx(4, abs=0.01)
    results = reorderkit.load_results(runs / "ja")
    low, high = (results[f"{MSD}@distortion-limit={limit}"].bleu for limit in (0, 8))
    assert (y8 < y0) == (high > low)


def test_runs_side_by_side(runs):
    ja, en = (reorderkit.load_results(runs / name) for name in ("ja", "en"))
    both = reorderkit.report_runs([runs / "ja", en], runs / "both")
    table = both.scores()
    assert table.headings[1:] == [f"{r} {c}" for r in ("ja", "en") for c in ("dev", "BLEU", "gain")]
    assert [row[0] for row in table.rows[:2]] == ["base", ODD]
    assert [table.rows[1][n] for n in (2, 5)] == [f"{run['flat'].bleu:.2f}" for run in (ja, en)]
    assert table.rows[2][4:] == [""] * 3
    assert re.search(r"\| distortion-limit \| \d+ \| 3 \|", (runs / "both/settings.md").read_text())
    with pytest.raises(ReorderkitError, match="already holds something else"):
        reorderkit.report_runs(runs / "en", runs / "ja")
    with pytest.raises(ReorderkitError, match="different names"):
        reorderkit.report_runs([runs / "en"] * 2, runs / "other")
