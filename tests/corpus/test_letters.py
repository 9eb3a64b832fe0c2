"""Signs and digits that a language writes as letters. The languages here are generated."""

import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reorderkit
from reorderkit.corpus.lines import read_lines
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.tokenizing.letters import learn_letters
from reorderkit.corpus.tokenizing.tokenizer import Tokenizer

STEMS = ["".join(parts) for parts in itertools.product(["ka", "mi", "to", "su"], "nrlw", "aeo")]


def sentences(words, count=300):
    rng = random.Random(0)
    rows = (" ".join(words[n] for n in rng.sample(range(len(words)), 4)) for _ in range(count))
    return [row[0].upper() + row[1:] + "." for row in rows]


def language(spelling):
    """Every third word has the spelling."""
    return [
        spelling.format(word[:2], word[2:]) if n % 3 == 0 else word for n, word in enumerate(STEMS)
    ]


@pytest.mark.parametrize(
    ("spelling", "letters"),
    [
        ("{}{}'", "'"),
        ("{}{}’", "’"),
        ("{}‘{}", "‘"),
        ("{}7{}", "7"),
        ("{}3{}14", "134"),
        ("{}:{}:", ":"),
        ("{}!{}", "!"),
        ("{}+{}", "+"),
        ("{}{}", ""),
        ("'{}{}'", ""),
        ("{}-{}", ""),
        ("{},{}", ""),
        ("{}({})", ""),
        ("1990{}{}", ""),
    ],
)
def test_a_word_with_such_letters_is_one_token_and_is_translated(spelling, letters):
    words = language(spelling)
    source, target = sentences([f"{word}x" for word in STEMS]), sentences(words)
    assert learn_letters(target, source, "xyz") == letters
    if letters:
        model = reorderkit.train(source, target, target_language="xyz", tune=False)
        assert {*model.tables.target_vocabulary.ids} - {"."} <= {*words, *map(str.title, words)}
        line = f"{STEMS[1].title()}x {STEMS[0]}x 73 {STEMS[3]}x."
        wanted = f"{words[1].title()} {words[0]} 73 {words[3]}."
        assert reorderkit.translate(model.folder, line, distortion_limit=0) == wanted


def test_tone_numbers_are_cut_into_subwords_and_read_in_the_source():
    tonal, plain = sentences(language("{}3{}14")), sentences([f"{word}x" for word in STEMS])
    model = reorderkit.train(tonal, plain, subwords=40, tune=False)
    assert len(model.subwords.source.pieces("su3nu14")) > 1
    assert model.subwords.source.pieces("mp5") == ["mp5"]
    assert reorderkit.translate(reorderkit.train(tonal, plain, tune=False), tonal[:9]) == plain[:9]


def test_digits_that_the_translation_has_too_are_no_letters():
    lines = sentences(language("{}{}64"))
    assert learn_letters(lines, lines, "xyz") == ""


def test_english_and_french_keep_their_apostrophes():
    lines = sentences(language("{}{}'"))
    assert [learn_letters(lines, lines, code) for code in ("en", "fr", "bzd")] == ["", "", "'"]


def test_given_letters_replace_the_learned_ones():
    lines = sentences(language("{}{}'"))
    model = reorderkit.train(lines, lines, source_letters="", target_letters="+", tune=False)
    assert model.letters == ("", "+")


@given(st.text(st.sampled_from([*"abAB7':!., (\"", "\u0301"]), max_size=14), st.booleans())
def test_the_tokeniser_still_loses_nothing(line, capitalises):
    line = " ".join(line.split())
    tokenizer = Tokenizer(language="xyz", letters="!'7:", capitalises=capitalises, protects=True)
    assert tokenizer.detokenized(tokenizer.tokenized(line, {"a", "'a", "7b", "a'"})) == line


def test_a_stored_tokeniser_keeps_its_spacing():
    old, new = (Tokenizer(language="xyz", letters="'", version=n) for n in (2, 3))
    assert (old.term("ye' ka"), new.term("ye' ka")) == (["ye'", "▁", "ka"], ["ye'", "ka"])


@pytest.mark.parametrize(
    ("corpus", "sides", "letters"),
    [
        ("bribri-es-bzd", ("es", "bzd"), ["", "'"]),
        ("testament-wal-eng", ("wal", "eng"), ["7", ""]),
        ("testament-eus-eng", ("eus", "eng"), ["", ""]),
    ],
)
def test_real_languages(shared, corpus, sides, letters):
    texts = [read_lines(shared / "corpora" / corpus / f"train.{side}") for side in sides]
    assert all(map(looks_raw, texts))
    assert [learn_letters(texts[n], texts[1 - n], None) for n in (0, 1)] == letters


def test_no_tokenised_corpus_looks_raw(shared):
    files = [*shared.glob("corpora/[ak]*/dev.??"), *shared.glob("corpora/ta[nt]*/dev.??")]
    assert len(files) == 12
    assert [path for path in files if looks_raw(read_lines(path))] == []
