"""What `train` does unasked, and what it and other commands never overwrite."""

import shutil

import pytest

import reorderkit
from reorderkit_core import ReorderkitError
from samples import contents, lines_of, write


def sides(corpus, part="train"):
    return corpus / f"{part}.ja", corpus / f"{part}.en"


def arrays(folder):
    return {name: data for name, data in contents(folder).items() if name.suffix == ".npy"}


def test_it_tunes_with_the_corpus_limit_and_loses_no_pair(corpus, model):
    tuned, untuned = reorderkit.train(*sides(corpus), beam=10), reorderkit.load(model)
    assert arrays(tuned.folder) == arrays(model)
    limit = reorderkit.stats(*sides(corpus)).suggested_distortion_limit
    assert tuned.settings.distortion_limit == untuned.settings.distortion_limit == limit > 6
    source, reference = sides(corpus, "test")
    after, before = (
        reorderkit.evaluate(reorderkit.translate(m, source, beam=10), reference).bleu
        for m in (tuned, untuned)
    )
    assert after > before + 2


def test_a_small_corpus_is_not_tuned_on_unless_asked(corpus):
    pairs = [lines_of(path)[:100] for path in sides(corpus)]
    assert "tuning" not in reorderkit.train(*pairs).provenance
    assert "tuning" in reorderkit.train(*pairs, tune=True, beam=5, rounds=1).provenance
    assert "tuning" not in reorderkit.train(["a b"] * 400, ["c d"] * 400).provenance
    with pytest.raises(ReorderkitError, match="Leave out --no-tune"):
        reorderkit.train(*pairs, tune=False, rounds=2)


def test_raw_text_is_tokenised_unless_it_has_links():
    source, target = ["Der Hund, ja.", "Die Katze."], ["The dog, yes.", "The cat."]
    assert reorderkit.train(source, target).preprocessing
    assert not reorderkit.train(source, target, tokenize=False).preprocessing
    assert not reorderkit.train(source, target, alignment=["0-0 1-1", "0-0 1-1"]).preprocessing
    assert not reorderkit.train(["mr. hund , ja ."], ["mr. dog , yes ."]).preprocessing


def test_raw_input_to_a_model_of_tokens_is_cut_into_its_words(corpus, model, caplog):
    backwards = reorderkit.train(*sides(corpus)[::-1], tune=False)
    for loaded, tokenised, raw in (
        (backwards, "the teacher bought the book .", "The teacher bought the book."),
        (reorderkit.load(model), "先生 は 本 を 。", "先生は本を。"),
    ):
        caplog.clear()
        wanted = reorderkit.translate(loaded, tokenised)
        assert not caplog.text
        assert reorderkit.translate(loaded, raw) == wanted
        assert "the input is raw text" in caplog.text
    with pytest.raises(ReorderkitError, match="raw text, and the model was trained on tokenised"):
        reorderkit.tune(backwards, ["The boy sold the map."], ["少年 は 地図 を 売った 。"])


def test_one_previous_version_is_kept(corpus, model, tmp_path, caplog):
    caplog.set_level("INFO", "reorderkit")
    folder, previous = shutil.copytree(model, tmp_path / "m"), tmp_path / "m.previous"
    reorderkit.tune(folder, *sides(corpus, "dev"), rounds=1, beam=5)
    assert contents(previous) == contents(model) != contents(folder)
    assert f"is kept in {previous}" in caplog.text
    tuned = contents(folder)
    for _ in range(2):  # The same model again replaces nothing, so the tuned one stays.
        reorderkit.train(["a"], ["b"], folder)
        assert contents(previous) == tuned
    assert reorderkit.load(previous).provenance["tuning"]
    write(previous / "notes.txt", ["mine"])
    with pytest.raises(ReorderkitError, match=r"m\.previous already holds something else"):
        reorderkit.train(["c"], ["d"], folder)
    assert reorderkit.translate(folder, "a") == "b"


def test_align_and_explain_replace_only_their_own_kind_of_file(model, tmp_path):
    notes, links, page = write(tmp_path / "notes", ["mine"]), tmp_path / "links", tmp_path / "page"
    gold = write(tmp_path / "gold", ["0-0 1p1"])
    for _ in range(2):
        reorderkit.align(["a b"], ["c d"], links)
        reorderkit.explain(model, None, page)
        reorderkit.explain(model, "本", page)
    before = contents(tmp_path), contents(model)
    for other in (notes, page, gold, tmp_path):
        with pytest.raises(ReorderkitError, match="other than word links"):
            reorderkit.align(["a b"], ["c d"], other)
    with pytest.raises(ReorderkitError, match="one of the inputs"):
        reorderkit.align(["a b"], ["c d"], links, gold=links)
    for other in (notes, links, model / "model.json"):
        with pytest.raises(ReorderkitError, match="other than a page"):
            reorderkit.explain(model, "本", other)
    assert (contents(tmp_path), contents(model)) == before
