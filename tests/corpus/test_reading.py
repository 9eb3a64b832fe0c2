import bz2
import gzip
import lzma
import shutil
import unicodedata

import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.corpus import lines
from reorderkit.corpus.links import moved_links, parse_links
from reorderkit.corpus.pairs import read_pairs
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit_core import Ragged
from samples import contents, lines_of, run, write

TEXT = "café au lait\n\n先生 は\n"
SAVED = {
    "plain": TEXT.encode(),
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "no final newline": TEXT[:-1].encode(),
    "decomposed": unicodedata.normalize("NFD", TEXT).encode(),
    "spacing": TEXT.replace(" ", " \t ").replace("\n", " \n", 1).encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "xz": lzma.compress(TEXT.encode()),
    "bz2": bz2.compress(TEXT.encode()),
}


@pytest.mark.parametrize("chunk", [5, 1 << 20])
@pytest.mark.parametrize("way", SAVED)
def test_the_same_tokens_however_the_file_was_saved(tmp_path, monkeypatch, way, chunk):
    monkeypatch.setattr("reorderkit.runtime.sources._CHUNK", chunk)
    (tmp_path / "text").write_bytes(SAVED[way])
    found = list(map(lines.tokens, lines.read_lines(tmp_path / "text")))
    assert found == [["café", "au", "lait"], [], ["先生", "は"]]


RESAVED = {
    "crlf with a byte-order mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr in utf-16": lambda text: text.replace("\n", "\r").encode("utf-16"),
    "shift-jis, no final newline": lambda text: text.rstrip("\n").encode("shift_jis"),
    "decomposed, trailing spaces, xz": lambda text: lzma.compress(
        unicodedata.normalize("NFD", text).replace("\n", "  \n").encode()
    ),
}


@pytest.mark.parametrize("way", RESAVED)
def test_every_format_gives_the_clean_files_result(corpus, tmp_path, way):
    clean, other = tmp_path / "clean", tmp_path / "other"
    shutil.copytree(corpus, clean)
    source, target = lines_of(clean / "dev.ja"), lines_of(clean / "dev.en")
    write(clean / "links", ["0-1 2-3"] * len(source))
    write(clean / "classes", [f"{word}\t{len(word)}" for word in " ".join(source).split()])
    write(
        clean / "brackets", ["(S " + " ".join(f"(X {w})" for w in s.split()) + ")" for s in source]
    )
    write(clean / "pairs", map("\t".join, zip(source, target, strict=True)))
    reorderkit.export(reorderkit.train(clean / "pairs", None, tmp_path / "m"), tmp_path / "moses")
    for path in (tmp_path / "moses").iterdir():
        write(clean / path.name, lines.read_lines(path))
    other.mkdir()
    encoding = "shift_jis" if "shift-jis" in way else None
    for path in clean.iterdir():
        (other / path.name).write_bytes(RESAVED[way](path.read_text(encoding="utf-8")))

    def results(folder):
        for sides, trees in ((("dev.ja", "dev.en"), "dev.ja.conllu"), (("pairs",), "brackets")):
            files = {"alignment": "links", "source_trees": trees, "source_classes": "classes"}
            files = {name: folder / file for name, file in (files | {"lm": "lm.arpa"}).items()}
            paths = [*(folder / side for side in sides), None][:2]
            system = "zens_ney+hierarchical:syntax=true"
            reorderkit.train(*paths, tmp_path / "m", system=system, encoding=encoding, **files)
            yield contents(tmp_path / "m")

    assert list(results(other)) == list(results(clean))
    if encoding:
        with pytest.raises(ReorderkitError, match=r"phrase-table.gz, line \d+: this is not utf-8"):
            reorderkit.load(other / "moses.ini")
    else:
        wanted = reorderkit.nbest(clean / "moses.ini", source[0], 5)
        assert reorderkit.nbest(other / "moses.ini", source[0], 5) == wanted


def test_only_a_line_feed_ends_a_line_and_only_ascii_space_a_token(tmp_path):
    (tmp_path / "text").write_bytes("a\u2028b\x85c\u00a0d\u3000e\rf\fg\nh\n".encode())
    found = list(map(lines.tokens, lines.read_lines(tmp_path / "text")))
    assert found == [["a\u2028b\x85c\u00a0d\u3000e", "f", "g"], ["h"]]


@pytest.mark.parametrize(
    ("encoding", "sentence"),
    [
        ("shift_jis", "先生 は 図書館 で 古い 本 を 読みました 。"),
        ("gb18030", "老师 昨天 在 图书馆 里 看 了 一本 很 有意思 的 旧书 。"),
        ("cp1256", "قرأ المعلم كتابا قديما في المكتبة أمس ."),
        ("latin-1", "le maître a déjà lu ce très vieux livre à la bibliothèque ."),
    ],
)
def test_another_encoding_is_refused_and_then_read(tmp_path, encoding, sentence):
    (tmp_path / "text").write_bytes(("one\n" + f"{sentence}\n" * 20).encode(encoding))
    with pytest.raises(ReorderkitError, match=r"line 2: .*--encoding"):
        lines.read_lines(tmp_path / "text")
    assert lines.read_lines(tmp_path / "text", encoding)[1] == sentence
    assert lines.read_lines(write(tmp_path / "utf8", [sentence] * 9), encoding)[0] == sentence
    with pytest.raises(ReorderkitError, match="unknown encoding: klingon"):
        lines.read_lines(tmp_path / "text", "klingon")


@pytest.mark.parametrize("way", ["gzip", "xz", "bz2"])
def test_a_cut_archive(tmp_path, way):
    (tmp_path / "text").write_bytes(SAVED[way][:-9])
    with pytest.raises(ReorderkitError, match="cut short or damaged"):
        lines.read_lines(tmp_path / "text")


def test_links_in_any_spelling_and_order():
    links = parse_links(["2-1 0p0  2?1", "", "10-3"], "links")
    assert [links.row(n).tolist() for n in range(3)] == [[[0, 0], [2, 1]], [], [[10, 3]]]


def test_links_follow_their_words_to_new_places():
    links = parse_links(["0-0 0-1 2-2", "", "1-0"], "links")
    moved = moved_links(links, Ragged.of([[2, 0, 1], [0], [1, 0]]))
    assert [moved.row(n).tolist() for n in range(3)] == [[[0, 2], [1, 0], [1, 1]], [], [[0, 0]]]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("0-0 9-9", r"line 2: the link 9-9 lies outside a pair of 3 source and 1 target words"),
        ("0-2", "would fit with the sides swapped"),
        ("0:0", "line 2: '0:0' is not a link"),
        ("0-0-0", "'0-0-0' is not a link"),
        ("0-0\n0-0", "the numbers of lines differ: .*f has 2, .*e has 2, .*links has 3"),
    ],
)
def test_a_faulty_alignment(tmp_path, second, message):
    files = write(tmp_path / "f", ["a", "a b c"]), write(tmp_path / "e", ["x", "y"])
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.train(
            *files, tmp_path / "m", alignment=write(tmp_path / "links", ["0-0", second])
        )
    assert not (tmp_path / "m").exists()


def test_skipped_pairs_are_counted_and_the_rest_stay_in_step(tmp_path, caplog):
    source = write(tmp_path / "f", ["a", "", "b b b b", "c d"])
    target = write(tmp_path / "e", ["x", "y", "y", "z"])
    links = write(tmp_path / "links", ["", "", "3-0", "1-0"])
    text = ParallelText.of(read_pairs([source, target]), links, max_length=3)
    assert text.source.spell(text.source.words.row(1)) == ["c", "d"]
    assert [text.links.row(n).tolist() for n in range(text.size)] == [[], [[1, 0]]]
    assert "1 of 4 training pairs for an empty side, first at line 2" in caplog.text
    assert "1 of 4 training pairs for more than 3 words" in caplog.text


@pytest.mark.parametrize(
    "pair",
    [
        ["x y z", "NULL ({ 2 }) a ({ 3 }) b ({ 1 }) "],
        ["a b", "NULL ({ }) x ({ 2 }) y ({ }) z ({ 1 })"],
    ],
)
def test_giza_files_in_either_direction(tmp_path, pair):
    sides = read_pairs([write(tmp_path / "f", ["a b"]), write(tmp_path / "e", ["x y z"])])
    heading = "# Sentence pair (1) source length 2 target length 3 alignment score : 0.1"
    text = ParallelText.of(sides, write(tmp_path / "A3.final", [heading, *pair]))
    assert text.links.values.tolist() == [[0, 2], [1, 0]]


def test_text_from_a_pipe(tmp_path):
    target = write(tmp_path / "e", ["x"])
    assert run("train", "/dev/stdin", target, "--out", tmp_path / "m", input="a\n").returncode == 0
    assert reorderkit.translate(tmp_path / "m", "a") == "x"


def test_a_corpus_without_pairs_or_links(tmp_path):
    empty, word = write(tmp_path / "empty", [""]), write(tmp_path / "word", ["a"])
    with pytest.raises(ReorderkitError, match="hold no pair of lines"):
        reorderkit.train(empty, word, tmp_path / "model")
    with pytest.raises(ReorderkitError, match="allows no phrase pair"):
        reorderkit.train(word, word, tmp_path / "model", alignment=empty)
