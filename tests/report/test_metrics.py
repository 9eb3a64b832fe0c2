"""A report goes by its metric, scores raw text as sacreBLEU does, and claims what tests support."""

import csv
import re

import pytest
import sacrebleu

import reorderkit
from experiments import ablate
from reorderkit.experiment.demo import write_corpus
from samples import lines_of, write

SYSTEMS = ["monotone", "distortion@train-size=5000"]


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    """From English to a language that is English backwards, with a glottal stop on some words."""
    folder = tmp_path_factory.mktemp("raw")
    write_corpus(folder / "tokens", 2, {"train": 300, "dev": 20, "test": 104})
    for part in ("train", "dev", "test"):
        words = [line.split()[:-1] for line in lines_of(folder / f"tokens/{part}.en")]
        other = [[re.sub("r$", "'", word) for word in row[::-1]] for row in words]
        for ending, rows in (("en", words), ("xyz", other)):
            lines = [" ".join(row).capitalize() + "." for row in rows]
            write(folder / f"{part}.{ending}", lines)
    write(folder / "test.xyz", ["", "...", *lines_of(folder / "test.xyz")[2:]])
    return folder


@pytest.fixture(scope="module")
def results(raw):
    options = {"systems": SYSTEMS, "rounds": 1, "beam": 10, "metric": "chrf++"}
    return reorderkit.ablate(raw, "en", "xyz", raw / "out", **options)


def test_raw_text_gets_sacrebleus_scores_of_the_users_files(raw, results):
    references = [lines_of(raw / "test.xyz")[2:]]
    for row in results:
        assert row.lines[:2] == ["", ""]
        output = row.lines[2:]
        assert row.bleu == row.detokenized_bleu == sacrebleu.corpus_bleu(output, references).score
        assert row.chrf == sacrebleu.corpus_chrf(output, references).score
        assert row.chrfpp == sacrebleu.corpus_chrf(output, references, word_order=2).score
        assert reorderkit.evaluate(["A", "B", *output], raw / "test.xyz").bleu == row.bleu
    first, second = results
    assert second.gain == pytest.approx(second.bleu - first.bleu)
    assert results.sentences == 102
    assert "2 test sentences have no reference" in str(results)
    assert "tok:13a" in results.signature.bleu
    assert "regex" in results.signature.versions
    assert "torch" not in results.signature.versions


def test_everything_goes_by_the_metric_and_names_it(results, tmp_path):
    folder, row = results.folder, results.systems[1]
    gain = f"{row.chrfpp_gain:+z.2f}"
    assert gain != f"{row.gain:+z.2f}"
    reorderkit.report_runs({"a": results, "b": results}, tmp_path)
    for path in (folder, tmp_path):
        for table in ((path / name).read_text() for name in ("results.md", "results.tex")):
            assert "dev chrF++" in table
            assert "chrF++ gain" in table
            assert f"{row.dev_score:.2f}" in table
            assert gain in table
            assert f"{row.gain:+z.2f}" not in table
    for plot in ("scores", "gains", "speed"):
        assert "chrF++" in (folder / f"plots/{plot}.svg").read_text()
    texts = results.verdict, str(results.ceiling), results.recommended.reason
    assert all("chrF++" in text and "BLEU" not in text for text in texts)
    base = results[results.ceiling.system]
    assert results.ceiling.gain == pytest.approx(results.ceiling.score - base.chrfpp)
    with (folder / "breakdowns/length.csv").open(encoding="utf-8-sig") as file:
        scores = [float(part[row.name]) for part in csv.DictReader(file)]
    assert min(scores) < row.chrfpp < max(scores)


def test_the_caption_names_the_test(results):
    caption = (results.folder / "results.tex").read_text()
    assert "Student's $t$-test" in caption
    assert "No mark is corrected" in caption


def test_a_sample_larger_than_the_corpus_is_shown_with_its_true_size(results):
    assert (results.systems[1].name, results.systems[1].settings["train_size"]) == (
        "distortion@train-size=300",
        300,
    )


def test_a_test_set_that_is_too_small_gets_no_stars_and_no_winner(corpus, tmp_path):
    results = ablate(corpus, tmp_path, beam=10)
    assert results.systems[1].p_value < 0.05
    assert "too small to tell any two systems apart" in results.verdict
    assert "*" not in str(results) + (tmp_path / "results.md").read_text()
    assert "dagger" not in (tmp_path / "results.tex").read_text()
    assert len(results.undecided()) == 1
