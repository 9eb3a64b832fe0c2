import io
import json
import sys
import unicodedata

import pytest
import regex
from hypothesis import given, settings
from hypothesis import strategies as st

import reorderkit
from reorderkit.corpus.languages import language_code
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.pieces import in_subwords
from reorderkit.corpus.tokenizing import segmenters
from reorderkit.corpus.tokenizing.spacing import bare
from reorderkit.corpus.tokenizing.subwords import Splitter, joined
from reorderkit.corpus.tokenizing.tokenizer import Tokenizer, tokenize_pairs
from reorderkit.runtime.sources import InMemory
from reorderkit_core import ReorderkitError
from samples import lines_of

TRICKY = "aAiIİıßǅ1 \t\u00a0\u3000\r\n.,'’\"(-)@:/￭▁⇣␛;\u0301\u200d\u200c\u0600漢字かเกิ្्कာ👩🇫🇷。"
LINES = st.text(st.one_of(st.sampled_from(TRICKY), st.characters()), max_size=30)
EVERYTHING = type("Everything", (), {"__contains__": lambda *_: True})()


def check(tokenizer, line):
    words = tokenizer.tokenized(line, EVERYTHING)
    assert tokenizer.detokenized(words) == line
    assert words.split() == tokens(words)
    assert not regex.search(r"(^| )[\p{M}\u200c\u200d]", words)


@settings(max_examples=1500)
@given(LINES, st.sampled_from(["en", "fr", "tr", "zh", "ja", "xx"]), st.booleans())
def test_any_line_comes_back(line, language, capitalises):
    check(Tokenizer(language=language, capitalises=capitalises), line)


def test_every_character_comes_back():
    tokenizer = Tokenizer(language="en", capitalises=True)
    assigned = [c for c in map(chr, range(0x110000)) if unicodedata.category(c) not in ("Cn", "Co")]
    for first in range(0, len(assigned), 500):
        check(tokenizer, "".join(f"{c}a{c} " for c in assigned[first : first + 500]))
    for letter in (c for c in assigned if c.lower() != c.upper()):
        check(tokenizer, f"{letter}b")


@settings(max_examples=500)
@given(LINES, st.sampled_from(["en", "ja"]))
def test_no_cut_is_within_a_grapheme(line, language):
    ends, position = {0, *(match.end() for match in regex.finditer(r"\X", line))}, 0
    for word in map(bare, tokens(Tokenizer(language=language).tokenized(line, ()))):
        position = line.index(word, position) + len(word)
        assert position in ends or word.isspace()


@pytest.mark.parametrize(
    ("language", "line", "wanted"),
    [
        (
            "en",
            "He's in the U.S., (at 9:15), isn’t he?",
            "He 's in the U.S. , ( at 9:15 ) , isn ’t he ?",
        ),
        ("en", 'A "well-known" 3,000.5%', 'A "￭ well-known ￭" 3,000.5 %'),
        ("en", "Ask (me@x.org) or www.x.org/a?b=1.", "Ask ( me@x.org ) or www.x.org/a?b=1 ."),
        ("fr", "L’été, vraiment ?", "L’ été , vraiment ▁?"),
        ("uk", "м’ясо", "м’ясо"),
        ("hi", "वह क्षण है।", "वह क्षण है ।"),
        ("ar", "نعم، لماذا؟", "نعم ، لماذا ؟"),
        ("zh", "我们用iPhone去北京。", "我们 用 iPhone 去 北京 。"),
        ("ja", "猫が New York にいる。", "猫 が ▁ New York ▁ に いる 。"),
    ],
)
def test_the_tokens_are_the_words(language, line, wanted):
    assert Tokenizer(language=language).tokenized(line, ()) == wanted


def test_capitals_go_and_come_back():
    english = ["May I go, or may I not?", "It's May, Tom.", "Tom left in May.", "(It is so.)"]
    english += ["So it is.", "iPhone it is.", "it is small."]
    turkish = ["İyi bir ılık gün.", "Ilık ve iyi."] + ["Bir."] * 5
    pairs, sides = tokenize_pairs(Pairs(turkish, english, ("", ""), ("Turkish", "eng")))
    assert pairs.source[:2] == ["iyi bir ılık gün .", "ılık ve iyi ."]
    assert [line.split()[0] for line in pairs.target] == [
        "May",
        "it",
        "Tom",
        "(",
        "so",
        "iPhone",
        "⇣",
    ]
    for tokenizer, lines, wanted in zip(sides, pairs[:2], (turkish, english), strict=True):
        assert list(map(tokenizer.detokenized, lines)) == wanted


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("ko kor Korean ko-KR kor_Hang", "ko"),
        ("zh-Hant-TW cmn zho chi cn", "zh"),
        ("ger Deutsch", "de"),
        ("Xyzzy", "xyzzy"),
    ],
)
def test_a_language_by_any_name(names, code):
    assert set(map(language_code, names.split())) == {code}


def copier(folder, lines, language, **settings):
    languages = {"source_language": language, "target_language": language}
    reorderkit.train(lines, lines, folder, tokenize=True, **languages, **settings)
    return reorderkit.load(folder)


@pytest.mark.parametrize(
    ("language", "line"),
    [
        ("de", "Er sagt: „Gut – so geht’s“ (z. B. um 5\u00a0Uhr)."),
        ("mya", "ကျွန်တော် ကျောင်းသွားသည်။"),
        ("Klingonese", "eBay  is 👩‍👩‍👧 ￭ fine!".replace("  ", " ")),
        ("zh", "他说：“我用 Linux。”"),
    ],
)
@pytest.mark.parametrize("subwords", [0, 30])
def test_a_model_that_copies_gives_the_line_back(tmp_path, language, line, subwords):
    assert reorderkit.translate(copier(tmp_path, [line], language, subwords=subwords), line) == line


def test_the_shared_lines_come_back(shared, tmp_path):
    for row in lines_of(shared / "real-files/round-trip.tsv"):
        language, line = row.split("\t")
        wanted = unicodedata.normalize("NFC", line)
        assert reorderkit.translate(copier(tmp_path, [line], language), line) == wanted


def test_text_from_moses_tokeniser_matches_raw_input(tmp_path):
    lines = ["it &apos;s &quot; here &quot; .", "it &apos;s &#91; so &#93; ."]
    assert reorderkit.translate(copier(tmp_path, lines, "en"), 'it\'s "here".') == 'it\'s "here".'
    model = reorderkit.train(lines, [line.replace("&apos;s", "is") for line in lines])
    assert reorderkit.translate(model, "it 's") == "it is"


def test_a_model_of_the_release_keeps_its_tokeniser(tmp_path):
    copier(tmp_path, ["a"], "en")
    stored = json.loads((tmp_path / "model.json").read_text())
    stored["preprocessing"] = [{"language": "en", "capitals": []}] * 2
    (tmp_path / "model.json").write_text(json.dumps(stored))
    model = reorderkit.load(tmp_path)
    assert model.tokenized('"A don’t" at 10:30') == '" a don ’ t " at 10 : 30'
    assert model.detokenized('" a b " . c') == '"A b". C'


def test_the_dictionary_is_stored_and_another_is_noticed(tmp_path, caplog):
    copier(tmp_path, ["猫がいる。"], "ja")
    text = (tmp_path / "model.json").read_text()
    assert "were cut by" not in caplog.text
    (tmp_path / "model.json").write_text(text.replace("unidic-lite 1", "unidic-lite 0"))
    reorderkit.load(tmp_path)
    assert "were cut by unidic-lite 0" in caplog.text


@pytest.mark.parametrize(
    ("module", "line", "extra"), [("jieba", "北京", "zh"), ("fugashi", "ねこ", "ja")]
)
def test_a_missing_extra_is_named(monkeypatch, module, line, extra):
    segmenters._segmenter.cache_clear()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ReorderkitError, match=rf"pip install 'reorderkit\[{extra}\]'"):
        tokenize_pairs(Pairs([line], ["a"], ("", "")))


@given(st.lists(st.text("ab@กิ\u0301", min_size=1), max_size=5))
def test_subwords_join_again_and_keep_letters_whole(words):
    line = " ".join(words)
    pieces = Splitter({"▁a": -1, "ab": -1, "@@": -1, "ก": -1, "ิก": -0.1}).split(line)
    assert joined(pieces) == line
    assert not regex.search(r"@@ \p{M}", pieces)


def test_the_cut_is_sentencepieces_own(corpus):
    import sentencepiece

    words, model = (corpus / "train.en").read_text().split(), io.BytesIO()
    options = {"vocab_size": 70, "minloglevel": 2, "character_coverage": 1}
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(words), model_writer=model, **options
    )
    theirs = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    ours = Splitter({theirs.id_to_piece(n): theirs.get_score(n) for n in range(3, 70)})
    for word in set(words):
        wanted = [piece.lstrip("▁") for piece in theirs.encode(word, out_type=str) if piece != "▁"]
        assert [piece.removesuffix("@@") for piece in ours.pieces(word)] == wanted, word


def test_subwords_are_ablated_and_scored_as_whole_words(corpus, tmp_path):
    specs = ["distortion", "distortion@subwords=90"]
    results = reorderkit.ablate(corpus, "ja", "en", tmp_path, systems=specs, rounds=1, beam=10)
    row, model = results.systems[1], results.model(specs[1])
    assert "@@" in " ".join(model.tables.target_vocabulary.words)
    assert reorderkit.translate(model, corpus / "test.ja") == lines_of(tmp_path / row.output)
    for part, score in (("test", row.bleu), ("dev", row.dev_bleu)):
        output = reorderkit.translate(model, corpus / f"{part}.ja")
        assert "@@" not in " ".join(output)
        assert reorderkit.evaluate(output, corpus / f"{part}.en").bleu == pytest.approx(score)
    line = lines_of(corpus / "test.ja")[0]
    assert sorted(reorderkit.preorder(model, line)[0].words) == sorted(line.split())


def test_given_links_go_to_every_piece():
    pairs = Pairs(["ab c", "c c c"], ["d ef", "d d d"], ("", ""))
    text = ParallelText.of(pairs, InMemory("", ["0-1 1-0", ""]))
    pieces, _ = in_subwords(text, 1)
    assert pieces.links.row(0).tolist() == [[0, 1], [0, 2], [1, 1], [1, 2], [2, 0]]
