"""Corpora in one file, splitting, and raw text."""

import json

import pytest
import sacrebleu

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.pairs import Pairs, read_pairs
from reorderkit.corpus.splitting import split_off
from samples import lines_of, run, write
from specimens import PAIRS, tmx


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("lines", "columns"),
    [
        ([f"{f}\t{e}" for f, e in PAIRS], None),
        ([f"{f} ||| {e}" for f, e in PAIRS], None),
        ([f"{e}\t{f}\tCC-BY" if f else "" for f, e in PAIRS], None),
        ([f"{n}\t{e}\t{f}" for n, (f, e) in enumerate(PAIRS)], None),
        (["id\tEnglish\tJapanese", *(f"x\t{e}\t{f}" for f, e in PAIRS)], None),
        (["target\tsource", *(f"{e}\t{f}" for f, e in PAIRS)], None),
        ([f"x\t{e}\t{f}" for f, e in PAIRS], "3,2"),
        ([f"x\t{e}\t{f}" for f, e in PAIRS], "note,en,ja"),
        ([f'"{f}"\t"{e}"' for f, e in PAIRS], None),
        (tmx(PAIRS), None),
    ],
)
def test_every_layout_gives_the_same_pairs(tmp_path, lines, columns, encoding):
    (tmp_path / "file").write_bytes("\r\n".join(lines).encode(encoding))
    found = read_pairs([tmp_path / "file"], ("ja", "en"), columns)
    sides = [[" ".join(tokens(line)) for line in side] for side in found[:2]]
    assert list(zip(*sides, strict=True)) == PAIRS


@pytest.mark.parametrize(
    ("lines", "columns", "message"),
    [
        (["a\tb", "c"], None, "line 2: it has 1 column"),
        (["a ||| b", "c ||| ||| ||| d"], None, "line 2: it has 4 columns"),
        (["a\tb"], "1,3", "line 1: it has 2 columns"),
        (["a\tb"], "de,fr", "--columns de,fr: number"),
        (tmx(PAIRS)[:-1], None, "not valid TMX: no element found: line 6"),
        (['<?xml version="1.0"?><!DOCTYPE tmx [<!ENTITY a "b">]><tmx/>'], None, "the entity 'a'"),
        ([line.replace('"ja"', '"de"') for line in tmx(PAIRS)], None, "languages en-us, de"),
    ],
)
def test_a_faulty_file(tmp_path, lines, columns, message):
    with pytest.raises(ReorderkitError, match=message):
        read_pairs([write(tmp_path / "file", lines)], ("ja", "en"), columns)


def test_quotes_and_a_column_of_credits(tmp_path):
    lines = [f'CC-BY 2.0 #{n}\t"Hi {n}."\t"Sag ""{n}"""' for n in range(10)]
    found = read_pairs([write(tmp_path / "file", lines)])
    assert (found.source[3], found.target[3]) == ('"Hi 3."', 'Sag "3"')


def test_held_out_parts_share_no_sentence():
    source = [f"Source {n // 2}" if n % 7 else f"source  {n // 2}" for n in range(600)]
    target = [f"target {(n + 1) // 2 if n < 300 and n % 8 else n + 600}" for n in range(600)]
    pairs = Pairs(source, target, ("f", "e"))
    rows = split_off(pairs, ("dev", "test"), 0)
    assert sorted(row for part in rows.values() for row in part) == list(range(600))
    assert 30 <= len(rows["dev"]) < 40
    assert 60 <= len(rows["test"]) < 70
    for side in (source, target):
        parts = [{side[row].lower().replace(" ", "") for row in held} for held in rows.values()]
        assert sum(map(len, parts)) == len(set().union(*parts))
    assert split_off(pairs, ("dev", "test"), 0)["dev"].tolist() == rows["dev"].tolist()
    assert split_off(pairs, ("dev", "test"), 1)["dev"].tolist() != rows["dev"].tolist()
    with pytest.raises(ReorderkitError, match="too few different sentences"):
        split_off(pairs.take([0] * 50), ("dev", "test"), 0)


@pytest.fixture(scope="module")
def raw(corpus, tmp_path_factory):
    sides = zip(lines_of(corpus / "train.ja"), lines_of(corpus / "train.en"), strict=True)
    lines = [f"{e.capitalize().replace(' .', '.')}\t{f.replace(' ', '')}" for f, e in sides]
    return write(tmp_path_factory.mktemp("raw") / "pairs.txt", lines)


def test_one_raw_file_goes_to_a_comparison_whose_models_write_raw_text(raw, tmp_path):
    flags = ["--source=ja", "--target=en", "--rounds=1", "--system=distortion"]
    done = run("ablate", raw, *flags, cwd=tmp_path)
    tmp_path = tmp_path / "runs" / f"{raw.name}-ja-en"
    assert "the source is column 2" in done.stderr
    assert "Using a distortion limit of" in done.stderr
    (row,) = json.loads((tmp_path / "results.json").read_text())["systems"]
    output, wanted = row["detokenized_output"], "held-out/test.detokenized.target"
    output, wanted = lines_of(tmp_path / output), lines_of(tmp_path / wanted)
    assert {*wanted} <= {line.split("\t")[0] for line in lines_of(raw)}
    assert row["bleu"] == row["detokenized_bleu"] == sacrebleu.corpus_bleu(output, [wanted]).score
    assert row["bleu"] > 40
    assert "tok:13a" in done.stdout
    assert run("translate", tmp_path / row["model"], input="先生\u3000。\n\n").stdout in (
        "The teacher.\n\n",
        "Teacher.\n\n",
    )


def test_train_takes_one_file_and_tunes_on_a_part(raw, tmp_path):
    model = reorderkit.train(raw, None, tmp_path / "m", columns="2,1")
    assert model.provenance["training"]["pairs"] == 400
    assert model.preprocessing.source.language == "ja"
    assert max(model.provenance["dev_bleu"]) > model.provenance["dev_bleu"][0]
    for name, usual in (("rounds", 10), ("nbest", 100), ("optimizer", "xbleu")):
        with pytest.raises(ReorderkitError, match=f"^--{name} is a setting of tuning"):
            reorderkit.train(raw, None, tmp_path / "m", tune=False, **{name: usual})
