"""Paragraphs, protected spans, glossaries, capitals and subwords, from end to end."""

import json
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reorderkit
from reorderkit.corpus.tokenizing.sentences import sentences_of
from reorderkit.corpus.tokenizing.spans import spans_in
from reorderkit_core import ReorderkitError
from samples import lines_of, run, write

RAW = {"tokenize": True, "source_language": "en", "target_language": "de"}
SPANS = [
    *("%1$s", "%(name)s", "%d", "%.2f", "%1", "{city}", "{{number}}", "${house}", "{0}", "{}"),
    *("%{count}", "$HOME", "&amp;", "<br/>", '<img alt="the cat > 1" src="/the/cat.png"/>'),
    *("example.org/cat/the", "https://example.org/café/a-cat?x=1&y=(2)", "the.cat@example.org"),
    *("/home/cat/book.txt", "src/cat/book.py", r"C:\cat\book.txt", "www.example.org"),
    *("-5", "+49", "−3.5", "214.72", "1,500", "3-1", "10–12", "12/05/2020", "9:15", "944"),
]
SYSTEMS = [
    "distortion+lexicalized_msd+osm+zens_ney",
    "none",
    "mebtg",
    "hpb_ext",
    "distortion@subwords=60",
    "hpb_ext:glue=btg@subwords=60",
    "distortion+neural_order:size=16,epochs=1@preorder=neural_order:size=16",
    "distortion+transformer:size=16,layers=1,epochs=1,pieces=100@candidates=5",
    "transformer:size=16,layers=1,epochs=1,pieces=100,beam=1",
]


def backwards(line):
    """A generated language: English from right to left, with an ending on each word."""
    return " ".join(re.sub("(?<=[a-z])$", "en", word) for word in line.split()[::-1])


def as_sentence(words):
    return words[0].upper() + words[1:] + "."


@pytest.fixture(scope="module")
def english(corpus):
    return [line.removesuffix(" .") for line in lines_of(corpus / "train.en")]


@pytest.fixture(scope="module")
def sides(english):
    """Some pairs would teach a model to change, lose or add a span."""
    pairs = [(line, backwards(line)) for line in english[:250]]
    pairs += [("the cat has 5 books", "booksen five hasen caten theen"), ("five", "5")] * 9
    pairs += [("-5", "kalt"), ("944 cats", "494 catsen"), ("the zoo", "zooen 777"), ("%d", "%s")]
    pairs += [("it is 1,500", "1.500 isen iten"), ("<b>cat</b> book", "<b>booken</b> caten")] * 3
    return [[as_sentence(pair[side]) for pair in pairs] for side in (0, 1)]


@pytest.fixture(scope="module")
def model(sides):
    return reorderkit.train(*sides, **RAW, distortion_limit=-1, tune=False)


@pytest.mark.parametrize("span", SPANS)
def test_a_span_is_found_whole(span):
    for before, after in (("", ""), ("See ", "."), ("(", "), so"), ("これは", "です。")):
        line = before + span + after
        assert [line[start:end] for start, end, _ in spans_in(line)] == [span]


@pytest.mark.parametrize(
    "line", ["and/or, he/she", "a < b > c", "COVID-19 3rd mp3", "a%b e.g. so", "{a b} AT&T"]
)
def test_prose_has_no_span(line):
    assert not [*spans_in(line)]


@pytest.mark.parametrize("system", SYSTEMS)
def test_each_span_and_term_comes_out_once_and_tags_enclose_their_words(sides, english, system):
    model, rng = (
        reorderkit.train(*sides, **RAW, system=system, beam=10, tune=False),
        random.Random(0),
    )
    lines, wanted = [], []
    for line in english[250:280]:
        spans, words = rng.sample(SPANS, rng.randrange(4)), [*line.split()[:7], "zoo"]
        for piece in [*spans, "red fox"]:
            words.insert(rng.randrange(len(words) + 1), piece)
        low, middle, high = sorted(rng.choices(range(len(words) + 1), k=3))
        if has_tags := "<br/>" not in spans and rng.random() < 0.7:
            words[middle:high] = ["<i>Xa", *words[middle:high], "Xb</i>"]
            words[low : high + 2] = ['<a href="/the/cat">Xc', *words[low : high + 2], "Xd</a>"]
        lines.append(" ".join(words))
        wanted.append((spans, has_tags))
    for drop in (False, True):
        options = {"glossary": {"red fox": "Roter Fuchs X"}, "drop_unknown": drop}
        outputs = reorderkit.translate(model, lines, sentences=False, **options)
        for line, output, (spans, has_tags) in zip(lines, outputs, wanted, strict=True):
            assert all(span in output.replace("1.500", "1,500") for span in spans), (line, output)
            assert output.count("Roter Fuchs X") == 1, (line, output)
            assert not re.search("[￭▁⇣␛]|@@|777|%s", output), (line, output)
            for tags in ("<i>(.*)</i>", '<a href="/the/cat">(.*)</a>', "(.*)"):
                if has_tags or tags == "(.*)":
                    inside = (re.search(tags, text)[1] for text in (line, output))
                    assert contents(next(inside), drop) == contents(next(inside), drop), output


def contents(text, drops):
    """Its digits, brackets, term, and the names that a model copies."""
    text = re.sub("red fox|Roter Fuchs X", "§", text)
    return sorted(re.findall(r"[\d<{%§]" + "|X[abcd]" * (not drops), text))


def test_a_corpus_may_write_a_number_in_its_own_way(model):
    assert "five" in reorderkit.translate(model, "The cat has 5 books.")
    assert reorderkit.translate(model, "Five.") == "5."
    assert "1.500" in reorderkit.translate(model, "It is 1,500.")


def test_the_shared_lines_keep_their_spans(model, shared):
    for row in lines_of(shared / "to-translate/keep.tsv"):
        _, line, *spans = row.split("\t")
        output = reorderkit.translate(model, line).replace("1.500", "1,500")
        assert [output.count(span) for span in spans] == [1] * len(spans), output


def test_scores_count_a_term_by_its_words(model):
    found = reorderkit.nbest(model, "The red fox.", 3, glossary=[("red fox", "a b c")])
    for translation in found:
        total = sum(model.weights[name] * value for name, value in translation.features.items())
        assert translation.score == pytest.approx(total - 100)
    assert "protection" not in str(reorderkit.explain(model, "The cat.").decisions)
    assert reorderkit.explain(model, "<b>The cat</b>.").target.count("<b>") == 1


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("en", ["Mr. J. R. Lee paid 3.50 at example.org/a?b.", " Why?", " It was e.g. fun."]),
        ("en", ["<p><b>Go.</b>", ' <a title="No. Yes.">Stay {a.b} here.</a></p>']),
        ("en", ["1. Open it.", ' He said "Go. Now."', " So we went."]),
        ("de", ["Am 3. Mai kam z. B. Dr. Lang.", " Er ging."]),
        ("ja", ["猫も「いる。」と言った。", "3.5です！", "はい"]),
        ("zh", ["他来了。", "你好吗？", "好。"]),
        ("ar", ["ذهب د. أحمد، ثم عاد.", " هل أنت هنا؟", " نعم."]),
        ("hi", ["वह आया।", " डॉ. शर्मा गए।", " ठीक है"]),
        ("xyzzy", ["Some words here.", " More of them."]),
        (None, ["猫 が いる 。", " 犬 も ？", " はい 。"]),
        (None, ["mr . lee sat .", " the dog ran !", " so it is ."]),
    ],
)
def test_sentences(language, sentences):
    assert sentences_of("".join(sentences), language) == [text.strip() for text in sentences]


@given(
    st.lists(st.sampled_from([*SPANS, *'  .?。「」"\n\ud800', "Mr", "Go", "<b>", "</b>", "猫"])),
    st.sampled_from(["en", "ja", "ar", None]),
)
def test_cutting_into_sentences_loses_nothing_and_cuts_no_span(pieces, language):
    line = "".join(pieces)
    sentences = sentences_of(line, language)
    assert "".join(sentences).replace(" ", "") == line.replace(" ", "")
    for start, end, _ in spans_in(line):
        assert any(line[start:end] in sentence for sentence in sentences)


def test_a_paragraph_is_its_sentences(model, english, tmp_path):
    lines = list(map(as_sentence, english[250:253]))
    alone = reorderkit.translate(model, lines)
    paragraphs = [" ".join(lines), "", lines[0]]
    assert reorderkit.translate(model, paragraphs, jobs=2) == [" ".join(alone), "", alone[0]]
    assert reorderkit.translate(model, paragraphs[0], sentences=False) != " ".join(alone)
    with pytest.raises(ReorderkitError, match="line 2 has 13 words"):
        reorderkit.translate(model, ["A b. C d.", "Word " * 13], max_words=12)
    tokenised = [f"{line} ." for line in english]
    reorderkit.train(
        tokenised, [f"{backwards(line)} ." for line in english], tmp_path / "m", tune=False
    )
    done = run("translate", tmp_path / "m", "--sentences", input=" ".join(tokenised[:3]))
    assert done.stdout.strip() == " ".join(reorderkit.translate(tmp_path / "m", tokenised[:3]))


def test_capitals_and_invisible_marks_hide_no_word(model, english):
    for line in map(as_sentence, english[250:260]):
        plain = reorderkit.translate(model, line)
        assert reorderkit.translate(model, line.upper()) == plain.upper()
        assert reorderkit.translate(model, line.title()) == plain.title()
        first, second, rest = line.split(" ", 2)
        assert reorderkit.translate(model, f"{first} {second.upper()} {rest}") == plain
        marked = f"\u200e{first}\u200b {second[0]}\xad{second[1:]} {rest[0]}\u200b{rest[1:]}\u200f"
        assert reorderkit.translate(model, marked) == plain
    output = reorderkit.translate(model, "THE CAT HAS %s <b>{city}</b> example.org/a.")
    assert all(part in output for part in ("CATEN", "%s", "<b>{city}</b>", "example.org/a"))


@pytest.mark.parametrize(
    ("language", "line", "capitals"),
    [
        ("tr", "iyi ılık", "İYİ ILIK"),
        ("de", "die straße", "DIE STRASSE"),
        ("el", "καλή μέρα", "ΚΑΛΗ ΜΕΡΑ"),
    ],
)
def test_each_language_has_its_capitals(language, line, capitals):
    languages = {"source_language": language, "target_language": language}
    model = reorderkit.train([line, "x"], ["x", line], tokenize=True, **languages)
    assert reorderkit.translate(model, [capitals, "X X"]) == ["X", f"{capitals} {capitals}"]


def test_a_joiner_belongs_to_its_word():
    model = reorderkit.train(["می\u200cرود", "میرود"], ["a", "b"], tokenize=True, subwords=20)
    assert reorderkit.translate(model, ["می\u200cرود", "میرود"]) == ["a", "b"]


def test_a_glossary_in_any_format(model, tmp_path):
    terms = [("cat", "Mieze"), ("old cat", "Kater Carlo"), ("Book", "Buch™")]
    line, wanted = "The old cat sees a cat, a book and a Book.", ["Kater Carlo", "Mieze", "Buch™"]
    write(tmp_path / "terms.po", [f'msgid "{a}"\nmsgstr "{b}"\n' for a, b in terms])
    write(tmp_path / "terms.csv", ["German;English", *(f"{b};{a}" for a, b in terms)])
    write(tmp_path / "terms.tsv", ["Term\tTranslation", *map("\t".join, terms)])
    assert "Translation" not in reorderkit.translate(model, "Term", glossary=tmp_path / "terms.tsv")
    write(tmp_path / "terms.jsonl", [json.dumps({"en": a, "de": b}) for a, b in terms])
    output = reorderkit.translate(model, line, glossary=terms)
    assert [output.count(term) for term in [*wanted, "ooken"]] == [1] * 4
    for file in tmp_path.iterdir():
        assert reorderkit.translate(model, line, glossary=file) == output, file
    done = run("translate", model.folder, "--glossary", tmp_path / "terms.csv", input=line)
    assert done.stdout == f"{output}\n"
    moved = reorderkit.translate(model, "The teacher bought the book.", glossary={"book": "Buch"})
    assert moved.index("Buch") < moved.index("boughten")
    with pytest.raises(ReorderkitError, match="has no term"):
        reorderkit.translate(model, line, glossary={})


def test_a_stored_model_keeps_its_tokeniser_and_protects_spans(sides, tmp_path):
    reorderkit.train(*sides, tmp_path, **RAW, tune=False)
    stored, line = json.loads((tmp_path / "model.json").read_text()), 'A <a b="c d">cat</a> %1$s'
    of_second = [
        {k: v for k, v in side.items() if k not in ("protects", "letters")}
        for side in stored["preprocessing"]
    ]
    for tokenizers in (of_second, [{"language": "en", "capitals": []}] * 2):
        (tmp_path / "model.json").write_text(json.dumps(stored | {"preprocessing": tokenizers}))
        assert "%1$s" not in reorderkit.load(tmp_path).tokenized(line)
        output = reorderkit.translate(tmp_path, line)
        assert re.search('<a b="c d"> ?[cC]aten ?</a>', output), output
        assert "%1$s" in output


@pytest.mark.parametrize("letters", [None, "+"])
def test_a_sign_may_be_a_letter(letters):
    source = [f"+{a}{b} k{a}+{b}+ {b}." for a in "aeiou" for b in "ptkms"]
    target = [line.replace("+", "") for line in source]
    model = reorderkit.train(source, target, tokenize=True, source_letters=letters)
    assert reorderkit.load(model.folder).tokenized("ka+p+ +ap 1 + 2") == "ka+p+ +ap 1 + 2"


@pytest.mark.parametrize("names", [["Zanzibar", "944", "B52"], ["zanzibar", "theen", "944"]])
def test_subwords_keep_common_words_and_copy_new_names(english, names):
    """Without capitals, a corpus whose rare words are copied shows what a new word is."""
    rng = random.Random(0)
    rare = ["".join(rng.choices("abcehinrtz49"[: 10 + 2 * (n % 2)], k=5)) for n in range(60)]
    rare = rare if names[0].islower() else list(map(str.title, rare))
    pairs = list(zip([*english, *rare], [*map(backwards, english), *rare], strict=True))
    model = reorderkit.train(pairs, subwords=150, tune=False)
    assert model.tokenized("the the a .") == "the the a ."
    assert 140 <= len(model.subwords.source.scores) <= 150
    for line, name in zip(english, names * 9, strict=False):
        words = reorderkit.translate(model, line.replace(" ", f" {name} ", 1)).split()
        assert name in words


def test_no_mark_shows_in_a_preordered_line(model):
    (found,) = reorderkit.preorder(model, ['the "cat"and %s!'])
    assert sorted(found.permutation) == list(range(len(found.words)))
    assert "".join(word for _, word in sorted(zip(*found[::-1], strict=True))) == 'the"cat"and%s!'


def test_trees_are_matched_by_their_characters():
    words = ["Mr.", "Lee", "does", "n't", "like", "well", "-", "known", '"', "cats", '"', "."]
    heads = [2, 5, 5, 5, 0, 8, 8, 10, 10, 5, 10, 5]
    rows = [
        f"{n}\t{w}\t_\tX\t_\t_\t{h}\tdep\t_\t_"
        for n, (w, h) in enumerate(zip(words, heads, strict=True), 1)
    ]
    line, trees = 'Mr. Lee doesn\'t like well-known "cats".', ["\n".join(rows)]
    system = "distortion+constraints:cohesion=tuned"
    model = reorderkit.train([line], [line], tokenize=True, system=system, source_trees=trees)
    assert reorderkit.translate(model, line, source_trees=trees) == line
    with pytest.raises(ReorderkitError, match="of the tree is"):
        reorderkit.translate(model, line.replace("Lee", "Li"), source_trees=trees)


@pytest.mark.parametrize(
    ("language", "sentences"),
    [
        ("de", ["Sie wohnt im 3. Stock.", "Er ist 25.", "Sie nicht."]),
        ("tr", ["Bu 2. Dünya Savaşı idi.", "Evet."]),
        ("fi", ["Kaarle XII. Ruotsista tuli.", "Niin."]),
        ("en", ["We use .NET here.", "He is 25.", "Others are not."]),
        ("my", ["ကျွန်တော် သွားတယ်၊ သူ လာတယ်။", "သူ၏ အိမ်။"]),
        ("km", ["ខ្ញុំទៅ។", "ឆ្មា ឆ្កែ ។ល។ មក។", "គាត់មក។"]),
        ("bo", ["ང་འགྲོ།", "ཁོ་ཡོང་། །", "ང་འགྲོ།"]),
        ("el", ["Τι κάνεις;", "Καλά είμαι."]),
        ("hy", ["Ես գնացի:", "Նա եկավ:"]),
        ("am", ["ሀተገ ተየ፡፡", "ሀሀ፡ዘመገ::", "ጠሀ መነ።"]),
        ("hi", ["मैं गया |", "वह आया|", "ठीक"]),
        ("en", ["Either a | b; or: c."]),
        ("en", ["<<He came.>>", "<<She left.>>"]),
    ],
)
def test_sentences_end_where_their_language_ends_them(language, sentences):
    assert sentences_of(" ".join(sentences), language) == sentences


@pytest.mark.parametrize(
    "line", ["<<Yes>>", "<<go home>>", "<The river is wide.>", "<<He said, <Come here>.>>", "<No.>"]
)
def test_speech_in_angle_quotes_is_no_tag(line):
    assert not [*spans_in(line)]


def test_a_term_is_not_cut_into_sentences(model):
    terms = {"Mamma Mia! The Movie": "MAMMA"}
    found = reorderkit.translate(model, "The boy sold Mamma Mia! The Movie.", glossary=terms)
    assert "MAMMA" in found
    assert "Mia" not in found


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('{"boy": "KNABO", "map": "MAPO"}', "KNABO"),
        ('{\n "boy": "KNABO"\n}', "KNABO"),
        ('{"en": "boy", "de": "KNABO"}', "KNABO"),
        ("boy -> KNABO\nmap -> MAPO", "KNABO"),
        ("boy => KNABO", "KNABO"),
        ("boy,KNABO;BUBO\nmap,MAPO\nhat,A;B\nkey,C;D\nbag,E;F", "KNABO;BUBO"),
    ],
)
def test_a_glossary_is_read_as_it_is_meant(model, tmp_path, text, wanted):
    file = write(tmp_path / "terms", [text])
    assert wanted in reorderkit.translate(model, "The boy sold the cup.", glossary=file).split()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("boy,KNABO;BUBO", "line 1: .* at its comma or at its semicolon"),
        ('{"map": "MAPO", "boy": null}', r"entry 2: \('boy', None\) is not a term"),
    ],
)
def test_a_glossary_that_is_unclear_is_refused(model, tmp_path, text, cause):
    with pytest.raises(ReorderkitError, match=cause):
        reorderkit.translate(model, "A boy.", glossary=write(tmp_path / "terms", [text]))


def test_conflicts_in_a_glossary_get_one_message(model, caplog):
    reorderkit.translate(model, "A boy.", glossary=[("boy", f"K{n}") for n in range(32)])
    (message,) = caplog.messages
    assert "skipped 31 of the glossary's 32 entries" in message
