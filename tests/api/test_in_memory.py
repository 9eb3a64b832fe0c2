"""Objects and lists give what files give."""

import shutil

import pandas
import pytest

import reorderkit
from reorderkit_core import ReorderkitError
from samples import contents, lines_of, write


@pytest.fixture(scope="module")
def text(corpus):
    return {
        part: tuple(lines_of(corpus / f"{part}.{side}") for side in ("ja", "en"))
        for part in ("train", "dev", "test")
    }


def pairs(sides):
    return list(zip(*sides, strict=True))


@pytest.mark.parametrize(
    "form",
    [
        lambda sides: sides,
        lambda sides: (pairs(sides),),
        lambda sides: (sides,),
        lambda sides: (iter(sides[0]), (f"{line}\n" for line in sides[1])),
        lambda sides: ([f"{f} ||| {e}" for f, e in pairs(sides)],),
        lambda sides: (pandas.DataFrame(pairs(sides), columns=["ja", "en"]),),
        lambda sides: tuple(map(pandas.Series, sides)),
        lambda sides: ({"train": sides},),
    ],
)
def test_every_form_of_a_corpus_trains_the_same_model(form, text, model):
    assert contents(reorderkit.train(*form(text["train"]), tune=False).folder) == contents(model)


def test_links_trees_and_more_text(corpus, text, tmp_path):
    links = reorderkit.align(*text["train"], tmp_path / "links")
    trees, more = corpus / "train.ja.conllu", corpus / "dev.en"
    given = {"system": "hierarchical", "word_classes": 3}
    sides = corpus / "train.ja", corpus / "train.en"
    files = {"alignment": tmp_path / "links", "source_trees": trees, "lm_text": more}
    wanted = contents(reorderkit.train(*sides, **files, **given, tune=False).folder)
    as_tuples = [links.links.row(pair).tolist() for pair in range(links.links.size)]
    for alignment, parses in (
        (links, lines_of(trees)),
        (as_tuples, trees.read_text().split("\n\n")),
    ):
        inputs = {"alignment": alignment, "source_trees": parses, "lm_text": text["dev"][1]}
        assert (
            contents(reorderkit.train(*text["train"], **inputs, **given, tune=False).folder)
            == wanted
        )
    assert reorderkit.align(*text["train"], gold=links).scores.error_rate == 0
    assert reorderkit.stats(*text["train"]) == reorderkit.stats(*sides)


def test_tuning_a_model_is_tuning_its_folder(corpus, text, model, tmp_path):
    copy = shutil.copytree(model, tmp_path / "copy")
    wanted = reorderkit.tune(copy, corpus / "dev.ja", [str(corpus / "dev.en")], rounds=2)
    trained = reorderkit.train(*text["train"], tmp_path / "own", tune=False)
    tuned = reorderkit.tune(trained, *text["dev"], rounds=2)
    assert tuned.model.weights == wanted.model.weights != trained.weights
    assert reorderkit.load(tmp_path / "own").weights == tuned.model.weights
    output = reorderkit.translate(copy, corpus / "test.ja")
    assert reorderkit.translate(tuned, text["test"][0]) == output

    reorderkit.train(*text["dev"], tmp_path / "own")
    other = contents(tmp_path / "own")
    assert reorderkit.tune(trained, *text["dev"], rounds=2).model.weights == wanted.model.weights
    assert contents(tmp_path / "own") == other


def test_evaluate(text, tmp_path):
    output, first, second = text["test"][1], text["dev"][1], text["test"][1][::-1]
    output = [line.replace("the", "a") for line in output]
    paths = [
        write(tmp_path / name, lines)
        for name, lines in zip("abc", (output, first, second), strict=True)
    ]
    assert reorderkit.evaluate(output, first) == reorderkit.evaluate(*paths[:2])
    wanted = reorderkit.evaluate(paths[0], paths[1:], against=paths[2])
    assert reorderkit.evaluate(output, [first, paths[2]], against=second) == wanted
    assert reorderkit.evaluate(["a b c d", "."], ["a b c d", "."]).bleu == pytest.approx(100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: reorderkit.train(["a", "b"], ["c"]), "the source has 2, the target has 1"),
        (lambda: reorderkit.train(["a", float("nan")], ["c", "d"]), "source, item 2: nan is not"),
        (lambda: reorderkit.train([("a", "b"), ("c",), ("d", "e")]), "item 2 must have two"),
        (lambda: reorderkit.train(3, 4), "must be a path or a list, not int"),
        (lambda: reorderkit.train(["a"], ["b"], alignment=[[1]]), "needs a line such as"),
        (lambda: reorderkit.evaluate(["a b"], ["missing.en"]), "missing.en: no such file"),
        (lambda: reorderkit.ablate({"valid": [("a", "b")]}), "no part 'valid'"),
        (lambda: reorderkit.ablate({"train": [("a", "b")]}), "lacks the part 'dev'"),
        (lambda: reorderkit.ablate(["a b"], ["c d"]), "`source` is a language here"),
        (lambda: reorderkit.ablate("c", "ja", source_language="zh"), "differ"),
        (lambda: reorderkit.load_results("nowhere"), "results.json: no such file"),
    ],
)
def test_what_does_not_fit_is_named(call, message):
    with pytest.raises(ReorderkitError, match=message):
        call()


@pytest.fixture(scope="module")
def results(text):
    return reorderkit.ablate(text, systems=["distortion", "monotone"], rounds=1)


def test_results_are_those_of_a_folder_and_load_again(results, corpus, tmp_path):
    languages = {"source_language": "ja", "target_language": "en"}
    wanted = reorderkit.ablate(corpus, out=tmp_path, systems="distortion", rounds=1, **languages)
    assert results.systems[0].bleu == wanted.systems[0].bleu
    assert reorderkit.load_results(results.folder) == results
    frame = pandas.DataFrame(results.rows()).set_index("system")
    assert frame.loc["monotone", "gain_high"] == results.systems[1].gain_interval[1]
    assert frame["bleu"].tolist() == [row.bleu for row in results.systems]
    assert results.model("monotone").reordering.monotone


def test_values_show_as_short_tables(results):
    model = results.model()
    explanation = reorderkit.explain(model, "<b> は 本 を 買った 。")
    for value, part in ((results, "monotone"), (model, "beam 50"), (explanation, "book")):
        assert part in str(value)
        assert part in value._repr_html_()
        assert len(repr(value).splitlines()) < 12
    assert "&lt;b&gt;" in explanation._repr_html_()
    assert "<b>" not in explanation._repr_html_()
