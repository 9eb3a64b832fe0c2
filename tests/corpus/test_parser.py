"""`--parser`: trees over our own tokens, for either side, and a model that remembers its parser."""

import json
import shutil

import numpy as np
import pytest

import reorderkit
from experiments import ablate
from parsers import train_parser
from reorderkit import ReorderkitError
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.parallel_text import encode
from reorderkit.corpus.trees import parser as parsing
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import with_trees
from reorderkit_core import arcs_of
from samples import lines_of, run

SYNTAX = "distortion+hierarchical:syntax=true"


@pytest.fixture(scope="module")
def parser(corpus, tmp_path_factory):
    return str(train_parser(corpus / "train.ja.conllu", tmp_path_factory.mktemp("parser")))


@pytest.fixture(scope="module")
def text(corpus, tmp_path_factory):
    """The corpus without its trees. Its Japanese is in the pipeline's language, `xx`."""
    folder = tmp_path_factory.mktemp("text")
    for part in ("train", "dev", "test"):
        shutil.copy(corpus / f"{part}.ja", folder / f"{part}.xx")
        shutil.copy(corpus / f"{part}.en", folder)
    return folder


@pytest.fixture
def english():
    if not parsing.is_installed("en_core_web_sm"):
        pytest.skip("needs the spaCy pipeline en_core_web_sm")
    return "en_core_web_sm"


def arcs(lines, trees):
    found = arcs_of(with_trees(encode(lines), trees))
    return set(zip(found.sentence, found.dependent, found.head, found.labels(), strict=True))


def test_its_trees_are_nearly_those_of_the_grammar(parser, corpus):
    lines = lines_of(corpus / "test.ja")
    wanted = arcs(lines, read_trees(corpus / "test.ja.conllu", lines))
    assert len(arcs(lines, parsing.parse(parser, lines)) & wanted) > 0.8 * len(wanted)


def test_marks_and_empty_lines_keep_their_places(parser):
    plain, marked, *empty = parsing.parse(
        parser, ["本 を 買った 。", "⇣ 本 を ￭ 買った ￭。", "", "￭"]
    )
    np.testing.assert_array_equal(marked.tags[[1, 2, 4, 5]], plain.tags)
    assert [len(tree.tags) for tree in empty] == [0, 1]


def test_a_model_needs_no_file_of_trees_but_loads_no_folder_unasked(parser, text, tmp_path):
    sides, model = (text / "train.xx", text / "train.en"), tmp_path / "model"
    reorderkit.train(*sides, model, system=SYNTAX, parser=parser, tune=False)
    lines = lines_of(text / "test.xx")[:5]
    wanted = reorderkit.translate(model, lines, parser=parser)
    piped = run("translate", model, "--parser", parser, input="\n".join(lines))
    assert piped.stdout.splitlines() == wanted
    assert (
        reorderkit.tune(model, text / "dev.xx", text / "dev.en", parser=parser, rounds=1).bleu > 20
    )
    manifest = json.loads((model / "model.json").read_text())
    for name in (parser, "pytest"):  # spaCy would import any package that it is given the name of.
        manifest["provenance"]["training"]["parser"] = name
        (model / "model.json").write_text(json.dumps(manifest))
        with pytest.raises(ReorderkitError, match="which is not installed"):
            reorderkit.translate(model, lines)
    with pytest.raises(ReorderkitError, match="neither an installed spaCy pipeline"):
        reorderkit.translate(model, lines, parser="pytest")


@pytest.mark.parametrize("languages", [("xx", "en"), ("en", "xx")])
def test_a_comparison_with_a_parser_for_either_side(parser, text, tmp_path, languages):
    given = {"systems": ["msd"], "rounds": 0, "beam": 10, "oracle": False, "parser": parser}
    results = reorderkit.ablate(text, *languages, tmp_path, **given)
    order = {row.dependent: row for row in results.corpus.word_order}["object"]
    places = dict(zip(languages, (order.source_place, order.target_place), strict=True))
    assert places == {"xx": "before", "en": "after"}
    assert {found.label: found for found in results.constructions}["obj"].swapped > 0.9
    page = (tmp_path / "report.html").read_text()
    assert "an object and its verb (obj)" in page
    assert "object before its verb" in page
    assert "spacy" in results.signature.versions
    assert reorderkit.load_results(tmp_path) == results


def test_mistakes_are_named(parser, text, corpus, tmp_path):
    with pytest.raises(ReorderkitError, match="neither side seems to be in it"):
        ablate(corpus, tmp_path, parser=parser)
    with pytest.raises(ReorderkitError, match="needs parse trees"):
        reorderkit.train(text / "train.en", text / "train.xx", system=SYNTAX, parser=parser)
    trees = corpus / "train.ja.conllu"
    with pytest.raises(ReorderkitError, match="would replace --source-trees"):
        reorderkit.stats(text / "train.xx", text / "train.en", parser=parser, source_trees=trees)


def test_an_installed_pipeline_is_remembered_and_finds_its_side(english, corpus, tmp_path):
    japanese, lines = (lines_of(corpus / f"train.{side}") for side in ("ja", "en"))
    assert parsing.side_of(english, Pairs(japanese, lines, ("a", "b"))) == parsing.TARGET
    reorderkit.train(lines, japanese, tmp_path / "m", system=SYNTAX, parser=english, tune=False)
    assert "買った" in reorderkit.translate(tmp_path / "m", "the teacher bought the book .")
