import math
import re

import numpy as np
import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.moses.nbest import nbest_lines
from reorderkit.runtime.numbers import labelled_rows
from reorderkit_core import Ragged
from samples import best_of, contents, lines_of, random_pairs, run, train_on, write

RESERVED = ["|", "|||", "[X]", "[X,1]", "<s>", "</s>", "<unk>", "NULL", "&amp;", "&", "#"]


@pytest.fixture
def ini(tmp_path):
    reorderkit.export(train_on(random_pairs(0, 20), tmp_path), tmp_path / "moses")
    return tmp_path / "moses/moses.ini"


def test_an_export_translates_like_its_model(model, corpus, tmp_path):
    reorderkit.export(model, tmp_path / "moses")
    ours, imported = reorderkit.load(model), reorderkit.load(tmp_path / "moses/moses.ini")
    assert imported.settings == ours.settings
    for line in lines_of(corpus / "test.ja"):
        original, other = reorderkit.nbest(ours, line, 1)[0], reorderkit.nbest(imported, line, 1)[0]
        assert other.score == pytest.approx(original.score, abs=1e-4)


def test_reserved_tokens_are_ordinary_words(tmp_path):
    targets = RESERVED[1:] + RESERVED[:1]
    pairs = [([f], [e], [(0, 0)]) for f, e in zip(RESERVED, targets, strict=True)]
    model = train_on(pairs, tmp_path)
    reorderkit.export(model, tmp_path / "moses")
    assert reorderkit.translate(tmp_path / "model", RESERVED) == targets
    assert reorderkit.translate(tmp_path / "moses/moses.ini", RESERVED) == targets
    fields = nbest_lines(0, *best_of(model, ["|"])).split("|||")
    assert [field.strip() for field in fields[:2]] == ["0", "&#124;" * 3]


def test_comments_and_absolute_paths(ini, tmp_path):
    text = (
        ini.read_text().replace("path=", f"path={ini.parent}/").replace("[weight]", "[weight] # w")
    )
    moved = write(tmp_path / "moved.ini", ["# a comment", text])
    assert reorderkit.nbest(moved, "f0 f1", 9) == reorderkit.nbest(ini, "f0 f1", 9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "Distortion name",
            "OpSequenceModel name",
            r"line \d+: the feature OpSequenceModel is not",
        ),
        ("lm.arpa", "gone.arpa", r"line \d+: gone.arpa: no such file"),
        ("LM0= 0.5", "LM0= half", "expected a number, not 'half'"),
        ("LM0= 0.5", "", "LM0 needs 1 weights"),
        ("num-features=4", "num-features=5", "TranslationModel0 needs 5 weights"),
        ("output-factor=0", "output-factor=0,1", "factored models are not supported"),
        ("wbe-msd", "wbe-msdd", "Did you mean 'msd'"),
        ("path=phrase-table.gz", "path=lm.arpa", "lm.arpa, line 1: expected 'source"),
        ("[input-factors]", "input-factors", "line 2: this is not a moses.ini"),
    ],
)
def test_a_faulty_configuration(ini, old, new, message):
    ini.write_text(ini.read_text().replace(old, new))
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.load(ini)


def test_export_replaces_only_its_own_work(ini, tmp_path):
    before = contents(ini.parent)
    reorderkit.export(tmp_path / "model", ini.parent)
    assert contents(ini.parent) == before
    write(ini, ["[feature]"])
    with pytest.raises(ReorderkitError, match="already holds something else"):
        reorderkit.export(tmp_path / "model", ini.parent)


def test_a_feature_that_moses_lacks_is_named(tmp_path):
    with pytest.raises(ReorderkitError, match="no feature like 'flat'"):
        reorderkit.export(train_on(random_pairs(0, 5), tmp_path, system="flat"), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_numbers_are_written_as_python_would_write_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(300, 2)) * 10.0 ** rng.integers(-8, 9, (300, 2))
    labels = Ragged.of(["ä= ".encode(), b" "])
    for text, row in zip(labelled_rows(values, labels), values, strict=True):
        wanted = [f"{round(value, 5) + 0.0:.5f}".rstrip("0").rstrip(".") for value in row]
        assert text.split() == ["ä=", *wanted]
    edges = np.array([[-0.0, 7], [-1e-9, 0.05], [-1.7e308, 1e12]])
    texts = labelled_rows(edges, labels)
    assert texts[:2] == ["ä= 0 7", "ä= 0 0.05"]
    assert [float(number) for number in texts[2].split()[1:]] == pytest.approx(edges[2].tolist())


def test_nbest_labels_are_dense_for_moses(model):
    """Its mert takes a label with _ for a sparse feature with one value."""
    line = run("translate", model, "--nbest=1", input="本\n").stdout
    labels = re.findall(r"(\S+)=", line.split("|||")[2])
    assert "lexicalized-msd" in labels
    assert not any("_" in label for label in labels)


def test_default_scores_stand_for_a_pair_that_the_table_lacks(tmp_path):
    reorderkit.export(reorderkit.train(["a"], ["x"], alignment=["0-0"]), tmp_path)
    ini = (tmp_path / "moses.ini").read_text()
    given = ini.replace("type=wbe", "default-scores=0.5,0.3,0.2,0.1,0.1,0.8 type=wbe")
    for text, wanted in ((ini, 0), (given, math.log(0.5))):
        (best,) = reorderkit.nbest(write(tmp_path / "moses.ini", [text]), "new", 1)
        assert best.features["LexicalReordering0.backward_monotone"] == pytest.approx(wanted)


def test_rules_span_twenty_words_unless_the_configuration_says(tmp_path):
    reorderkit.export(reorderkit.train(["a"], ["x"], system="hpb_ext:glue=serial"), tmp_path)
    ini = re.sub(r"\[max-chart-span\][\s\d]+", "", (tmp_path / "moses.ini").read_text())
    assert reorderkit.load(write(tmp_path / "moses.ini", [ini])).reordering.grammar.span == 20


def test_kenlm_loads_an_export_of_order_one(tmp_path):
    kenlm = pytest.importorskip("kenlm")
    model = reorderkit.train(["a b", "a"], ["x y", "x"], lm_order=1)
    reorderkit.export(model, tmp_path)
    theirs = kenlm.Model(str(tmp_path / "lm.arpa"))
    for line in ("a b", "b new"):
        (best,) = reorderkit.nbest(model, line, 1)
        assert theirs.score(best.text) * math.log(10) == pytest.approx(
            best.features["LM0"], abs=1e-4
        )
