"""The files that people with small languages have. Sentences that stand here are generated."""

import json

import pytest
import sacrebleu

import reorderkit
from reorderkit.corpus.pairs import read_pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.corpus.tokenizing.spans import spans_in
from reorderkit.corpus.verses import with_ranges_joined
from reorderkit_core import ReorderkitError
from samples import lines_of, write

SOURCE = [f"The {animal} sleeps {when}." for animal in ("cat", "dog", "hen") for when in "ABCD"]
TARGET = [f"{when} {animal} dormas." for animal in ("kato", "hundo", "koko") for when in "ABCD"]


@pytest.fixture
def examples(shared):
    return shared / "small-languages"


@pytest.mark.parametrize(
    ("folder", "given"),
    [
        ("digits-as-letters", "in.txt"),
        ("angle-quotes", "in.txt"),
        ("verse-ids", "in.txt"),
        ("usfm", "plain.txt"),
    ],
)
def test_the_wanted_translation(examples, folder, given):
    model = reorderkit.train(examples / folder / "a.en", examples / folder / "a.xyz")
    wanted = lines_of(examples / folder / "want.txt")
    assert reorderkit.translate(model, examples / folder / given) == wanted


def test_usfm_markers_stay_around_their_words(examples):
    model = reorderkit.train(examples / "usfm/a.en", examples / "usfm/a.xyz")
    lines = lines_of(examples / "usfm/in.txt")
    found = reorderkit.translate(model, lines)
    for line, translation in zip(lines, found, strict=True):
        markers = ([text[a:b] for a, b, _ in spans_in(text)] for text in (line, translation))
        assert next(markers) == next(markers) != []
    assert "\\nd sope\\nd*" in found[0]


def test_a_typed_full_stop_ends_a_sentence(examples):
    model = reorderkit.train(examples / "typed-full-stop/a.am", examples / "typed-full-stop/a.en")
    *alone, together = reorderkit.translate(model, examples / "typed-full-stop/in.txt")
    assert together == " ".join(alone)


@pytest.mark.parametrize(
    ("names", "size"),
    [
        (["csv-with-tabs/examples.csv"], 40),
        (["tier-header/rows.txt"], 40),
        (["records-with-topic/xyz_Latn.jsonl", "records-with-topic/eng_Latn.jsonl"], 24),
        (["placeholder-verses/a.xyz", "placeholder-verses/a.en"], 50),
        (["verse-ids/a.xyz", "verse-ids/a.en"], 98),
    ],
)
def test_the_pairs_that_are_trained_on(examples, names, size):
    source, target = ParallelText.of(read_pairs([examples / name for name in names])).lines()
    assert (source[0], target[0], len(source)) == (
        "Waki malota miki soka kaka.",
        "The small tree sees the good woman.",
        size,
    )


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["usfm/one.SFM", "usfm/two.SFM"], "USFM"),
        (["toolbox/story.txt"], "Toolbox"),
        (["row-per-language/rows.txt"], "holds labels, such as 'tx@AB'"),
        (["records-with-topic/eng_Latn.jsonl"], "can be read in several ways"),
    ],
)
def test_what_cannot_be_paired_is_refused_by_name(examples, names, cause):
    with pytest.raises(ReorderkitError, match=cause):
        read_pairs([examples / name for name in names])


def test_scores_of_the_examples(examples, caplog):
    def scored(folder, reference="ref.txt"):
        return reorderkit.evaluate(examples / folder / "hyp.txt", examples / folder / reference)

    empty, merged = scored("empty-references"), scored("verse-ranges", "a.xyz")
    assert (round(empty.bleu), empty.sentences, empty.untranslated) == (100, 40, 10)
    assert (round(merged.bleu), merged.untranslated) == (100, 16)
    assert 70 < scored("sign-between-words").bleu < 100
    assert "invisible" not in caplog.text
    texts = [lines_of(examples / "zero-width-score" / name) for name in ("hyp.txt", "ref.txt")]
    assert scored("zero-width-score").chrf == sacrebleu.corpus_chrf(texts[0], texts[1:]).score
    assert "U+200B (zero width space) is common in the references" in caplog.text


@pytest.mark.parametrize("form", ["MAT 1:{}\t{}", "1CO 2:{} {}", "s{}\t{}", "\\v {} {}", "{}\t{}"])
def test_lines_are_paired_by_their_ids(tmp_path, form, caplog):
    source = [form.format(n, line) for n, line in enumerate(SOURCE, 1) if n != 3]
    target = [form.format(n, line) for n, line in enumerate(TARGET, 1) if n != 7][::-1]
    files = write(tmp_path / "a", source), write(tmp_path / "b", target)
    kept = [n for n in range(12) if n not in (2, 6)]
    assert read_pairs(files)[:2] == ([SOURCE[n] for n in kept], [TARGET[n] for n in kept])
    assert "skipped 2 of 12 ids" in caplog.text
    with pytest.raises(ReorderkitError, match="has no line with the id"):
        reorderkit.evaluate(*files)
    with pytest.raises(ReorderkitError, match=r"line 12: the id .* occurs twice"):
        read_pairs([files[0], write(tmp_path / "c", target + target[:1])])
    with pytest.raises(ReorderkitError, match="line 1: it lacks the id"):
        read_pairs([files[0], write(tmp_path / "c", ["A title", *target])])


def test_records_of_one_language_are_paired_by_their_ids(tmp_path):
    for name, lines, lacking in (("a", SOURCE, 0), ("b", TARGET, 11)):
        records = ({"id": n, "topic": "on animals", "text": x} for n, x in enumerate(lines))
        write(tmp_path / name, (json.dumps(r) for r in records if r["id"] != lacking))
    assert read_pairs([tmp_path / "a", tmp_path / "b"])[:2] == (SOURCE[1:11], TARGET[1:11])


def test_numbered_lines_that_are_out_of_step_are_refused():
    with pytest.raises(ReorderkitError, match="line 3 is numbered 3 in the source, and 4 in"):
        reorderkit.train(["1 a", "2 b", "3 c"], ["1 x", "2 y", "4 z"])


def test_merged_verses_are_joined_on_both_sides():
    source, target = ["a", "b", "c", "d e", "<range>", "f"], ["A B C", *["<range>"] * 2, *"DEF"]
    assert with_ranges_joined(source, target) == (
        ["a b c", "", "", "d e", "", "f"],
        ["A B C", "", "", "D E", "", "F"],
    )


@pytest.mark.parametrize("gap", ["...", "…", "[...]", "—", "???"])
def test_a_placeholder_is_no_translation(gap, caplog):
    model = reorderkit.train([*SOURCE, *SOURCE * 2, gap], [*TARGET, *[gap] * 24, gap])
    assert "skipped 24 of 37 training pairs for a placeholder" in caplog.text
    assert reorderkit.translate(model, SOURCE[0]) == TARGET[0]


def test_a_gap_in_one_of_two_references_changes_no_score():
    output, full = ["a b", "c d e f g"], ["a b c d e f", "c d e f g"]
    with_gap = reorderkit.evaluate(output, [full, ["", "c d e f g"]])
    assert with_gap.bleu == reorderkit.evaluate(output, [full]).bleu < 60


JAPANESE, ENGLISH = ["猫 が 寝る", "犬 が 走る"], ["the cat sleeps", "the dog runs"]


@pytest.mark.parametrize(
    ("names", "sides", "languages", "evidence"),
    [
        (("t.en", "t.de"), (SOURCE, TARGET), ("de", "en"), "names"),
        (("t.en.txt", "other"), (SOURCE, TARGET), ("German", "eng"), "names"),
        (("eng_Latn.txt", "xyz_Latn.txt"), (SOURCE, TARGET), ("xyz", "en"), "names"),
        (("a", "b"), (ENGLISH, JAPANESE), ("ja", "en"), "scripts"),
        (("a.ja", "a.en"), (ENGLISH, JAPANESE), ("ja", None), "scripts"),
        (("t.de-en.de", "t.de-en.en"), (SOURCE, TARGET), ("de", "en"), None),
        (("to_en.txt", "out.txt"), (SOURCE, TARGET), ("de", "en"), None),
        (("t.wal", "t.eng"), (TARGET, SOURCE), ("wal", "eng"), None),
        (("t.eng", "t.wal"), (SOURCE, TARGET), ("eng", "wal"), None),
        (("a", "b"), (ENGLISH, ["ድመቷ ትተኛለች", "ውሻው ይሮጣል"]), ("wal", "am"), None),
        (("a.en-GB", "a.en-US"), (SOURCE, SOURCE), ("en-GB", "en-US"), None),
    ],
)
def test_swapped_sides(tmp_path, names, sides, languages, evidence):
    files = [write(tmp_path / name, lines) for name, lines in zip(names, sides, strict=True)]
    if evidence is None:
        assert read_pairs(files, languages)[:2] == sides
    else:
        with pytest.raises(ReorderkitError, match=f"the {evidence} .* are swapped"):
            read_pairs(files, languages)


def test_columns_that_contradict_their_headings(tmp_path):
    table = write(tmp_path / "t", ["en\tde", *map("\t".join, zip(SOURCE, TARGET, strict=True))])
    with pytest.raises(ReorderkitError, match=r"the headings .* are swapped"):
        read_pairs([table], ("de", "en"), "1,2")
    assert read_pairs([table], ("de", "en"), "2,1")[:2] == (TARGET, SOURCE)
