"""`--dev`, `--test` and `--extra-train`."""

import pytest

import reorderkit
from experiments import ablate
from reorderkit import ReorderkitError
from reorderkit.corpus.loading import CorpusSource
from reorderkit.settings.training import TrainingSettings
from samples import lines_of, run, write

QUICK = {"rounds": 0, "beam": 10, "oracle": False}


def sides(corpus, part):
    return [corpus / f"{part}.{side}" for side in ("ja", "en")]


def pairs_of(corpus, part):
    return list(zip(*map(lines_of, sides(corpus, part)), strict=True))


def table(path, pairs):
    return write(path, map("\t".join, pairs))


def loaded(paths, held_out, **settings):
    source = CorpusSource(paths, ("ja", "en"), held_out=held_out)
    return source.load(("dev", "test"), [], TrainingSettings(**settings))


def test_given_files_equal_a_corpus_folder(corpus, tmp_path):
    wanted = ablate(corpus, tmp_path / "folder", ["distortion"], **QUICK).systems[0]
    dev, test = table(tmp_path / "dev.tsv", pairs_of(corpus, "dev")), sides(corpus, "test")
    flags = ["--dev", dev, "--test", test[0], "--test", test[1], "--out", tmp_path / "files"]
    flags += ["--system=distortion", "--rounds=0", "--beam=10", "--no-oracle"]
    done = run("ablate", *sides(corpus, "train"), *flags)
    results = reorderkit.load_results(tmp_path / "files")
    assert (results.systems[0].lines, results.systems[0].dev_bleu) == (
        wanted.lines,
        wanted.dev_bleu,
    )
    assert f"--test {test[0]} --test {test[1]}" in results.signature.command
    assert "--dev" in results.recommended.train_command, done.stderr
    assert "--test" not in results.recommended.train_command


def test_the_other_part_is_split_off_and_nothing_leaks(corpus, tmp_path):
    test = pairs_of(corpus, "train")[:20]
    found = loaded(sides(corpus, "train"), {"test": [table(tmp_path / "test.tsv", test)]})
    train, dev = set(found.train.lines()[0]), set(found.held_out["dev"].source)
    assert found.held_out["test"].source == [source for source, _ in test]
    assert len(dev) > 10
    assert not (train | dev) & {source for source, _ in test}
    assert not train & dev


def test_a_given_part_replaces_a_folders_own(corpus, tmp_path):
    found = loaded([corpus], {"test": [table(tmp_path / "t.tsv", [("本 だ", "a book it is")])]})
    assert found.held_out["test"].source == ["本 だ"]
    assert found.held_out["dev"].source == lines_of(corpus / "dev.ja")


def test_mistakes_are_named(corpus, tmp_path):
    train, test = sides(corpus, "train"), sides(corpus, "test")
    for flags, message in [
        ({"test": test[::-1]}, "swap"),
        ({"test": test, "folds": 2}, "--folds .* takes no --test"),
        ({"dev": tmp_path / "none.tsv"}, "none.tsv"),
        ({"extra_train": tmp_path / "none.tsv"}, "none.tsv"),
        ({"dev": test, "systems": ["hierarchical:syntax=true"]}, "trees"),
    ]:
        with pytest.raises(ReorderkitError, match=message):
            reorderkit.ablate(train, "ja", "en", tmp_path / "out", **{"systems": ["none"]} | flags)
    with pytest.raises(ReorderkitError, match="--dev is a setting of tuning"):
        reorderkit.train(*train, dev=test, tune=False)


def test_extra_pairs_are_trained_on_and_never_held_out(corpus, tmp_path):
    plain = loaded(sides(corpus, "train"), {})
    leak = plain.held_out["test"].source[0], "anything"
    words = [(f"語{letter}", f"word{letter}") for letter in "abcdefghij"]
    ja, en = (write(tmp_path / f"more.{s}", [text]) for s, text in (("ja", "犬"), ("en", "hound")))
    extra = [table(tmp_path / "words.tsv", [*words, leak]), ja, en]
    found = loaded(sides(corpus, "train"), {}, extra_train=extra)
    assert found.held_out == plain.held_out
    assert list(zip(*found.train.lines(), strict=True))[plain.train.size :] == [
        *words,
        ("犬", "hound"),
    ]
    assert found.overlap["train"] == 1


def test_a_dictionary_beside_raw_text_and_beside_given_links(tmp_path):
    source, target = ["El gato come.", "El pez nada."] * 3, ["The cat eats.", "The fish swims."] * 3
    words = [("perro", "dog"), ("casa", "house"), ("sol", "sun")]
    model = reorderkit.train(source, target, extra_train=words, tune=False, tokenize=True)
    assert reorderkit.translate(model, ["El perro come."]) == ["The dog eats."]
    linked = {"alignment": ["0-1 1-0"], "tune": False, "extra_train": words}
    model = reorderkit.train(["uno dos"], ["one two"], **linked)
    assert reorderkit.translate(model, ["uno", "casa"]) == ["two", "house"]


def test_a_row_may_have_its_own_extra_pairs(corpus, tmp_path):
    words = table(tmp_path / "words.tsv", [("麒麟", "giraffe")])
    parts = {part: pairs_of(corpus, part) for part in ("train", "dev")}
    parts["test"] = [("麒麟 を 見た", "saw a giraffe")]
    systems = ["distortion", f"distortion@extra-train={words}"]
    without, with_words = ablate(parts, tmp_path / "out", systems, **QUICK).systems
    assert "麒麟" in without.lines[0]
    assert "giraffe" in with_words.lines[0]
    assert with_words.pairs == without.pairs + 1
