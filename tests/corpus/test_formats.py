"""Every format, in the layouts that people have, gives the same generated pairs."""

import bz2
import csv
import gzip
import io
import json
import lzma
import re
import tarfile
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest

import reorderkit
from reorderkit.corpus.loading import CorpusSource
from reorderkit.corpus.pairs import read_pairs, read_parallel, stream_sentences
from reorderkit_core import ReorderkitError
from samples import run, write

THINGS = [
    ("el café", "le café"),
    ('la "llave"', 'la "clé"'),
    ("sal, ajo & pan", "du sel, de l'ail & du pain"),
    ("tres; no dos", "trois ; pas deux"),
]
PAIRS = [
    (f"{who} busca {thing} hoy.", f"{who} cherche {chose} ce soir.")
    for thing, chose in THINGS
    for who in ("Ana", "Luis", "Marta")
]
LANGUAGES = "es", "fr"


def table(rows, separator="\t", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **style).writerows(rows)
    return text.getvalue()


def tabs(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def before(*cells):
    return [(*(str(cell(n)) for cell in cells), *pair) for n, pair in enumerate(PAIRS)]


def each(form, pairs=PAIRS, spell=escape):
    return "".join(
        form.format(n=n, f=spell(f), e=spell(e)) + "\n" for n, (f, e) in enumerate(pairs)
    )


def records(make):
    return "".join(json.dumps(make(n, *pair)) + "\n" for n, pair in enumerate(PAIRS))


def tmx(unit='<tu><tuv xml:lang="es"><seg>{f}</seg></tuv><tuv lang="FR"><seg>{e}</seg></tuv></tu>'):
    return f'<tmx version="1.4"><header srclang="es"/><body>\n{each(unit)}</body></tmx>'


def xliff(body, languages='source-language="es-ES" target-language="fr-FR"'):
    return f'<xliff version="1.2"><file {languages}><body>{body}</body></file></xliff>'


def po(more="", header=r"Language: fr_FR\n"):
    entries = each(
        '#: a.c:{n}\nmsgid {f}\nmsgstr ""\n{e}\n',
        spell=lambda text: json.dumps(text, ensure_ascii=False),
    )
    return f'# A comment\nmsgid ""\nmsgstr "{header}"\n\n{entries}{more}'


def sgml(kind, side, system="ref"):
    segments = each('<seg id="{n}"> {%s} </seg>' % side)  # noqa: UP031
    return (
        f'<{kind} setid="x">\n<DOC sysid="{system}" docid="1">\n<p>\n{segments}</p></DOC></{kind}>'
    )


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content := content.encode() if isinstance(content, str) else content)
            archive.addfile(info, io.BytesIO(content))
    return data.getvalue()


SPANISH, FRENCH = each("{f}", spell=str), each("{e}", spell=str)
TURNED = [pair[::-1] for pair in PAIRS]
UNIT = "<trans-unit><source>{f}</source><target>{e}</target></trans-unit>"
WMT = '<dataset id="x"><doc id="1"><src lang="es"><p>{}</p></src>{}</doc></dataset>'.format(
    each('<seg id="{n}">{f}</seg>'),
    "".join(
        f'<ref lang="fr" translator="{who}"><p>{each(form)}</p></ref>'
        for who, form in (("A", '<seg id="{n}">{e}</seg>'), ("B", '<seg id="{n}">x</seg>'))
    ),
)
FILES = {
    "scores": tabs(before(lambda n: 1.2 - n / 70, lambda n: f"{n},5")),
    "ids": tabs(before(lambda n: f"doc3-s{n}", lambda n: "abcdefghijkl"[n] * 3)),
    "addresses": tabs(before(lambda n: f"https://example.org/{n}", lambda n: f"a/b/c{n}.wav")),
    "labels": tabs(before(lambda n: ("open news", "law")[n % 2], lambda n: "2020-01-02 10:30")),
    "credits": tabs((f, e, f"CC-BY 2.0 by user {n}") for n, (f, e) in enumerate(PAIRS)),
    "language labels": tabs(("fra", "spa", *pair) for pair in TURNED),
    "ids between": tabs((n, f, n + 9, e) for n, (f, e) in enumerate(PAIRS)),
    "names": tabs([("Français", "Spanish"), *TURNED]),
    "regions": tabs([("French (France)", "spa_Latn"), *TURNED]),
    "roles": tabs([("TargetText", "source_id", "Source text"), *((e, 1, f) for f, e in PAIRS)]),
    "three languages": tabs([("de", "fr", "es"), *((f"Satz {f}", e, f) for f, e in PAIRS)]),
    "a comment": tabs([("es", "fr", "Note"), *((f, e, f"see {e}") for f, e in PAIRS)]),
    "unknown headings": tabs([("Nr", "Satz", "Übersetzung"), *before(str)]),
    "a title": "Field notes, May\nby the team\n\n" + table([LANGUAGES, *PAIRS], ","),
    "a padded title": table([("Notes", ""), ("", ""), ("ES", "FR"), *PAIRS], ";"),
    "a title alone": "Field notes\n\n" + tabs(PAIRS),
    "a spreadsheet's tabs": table(PAIRS),
    "all quoted": table(PAIRS, quoting=csv.QUOTE_ALL),
    "empty rows at the end": tabs([*PAIRS, ("", ""), ("",)]),
    "trailing tabs": tabs((*pair, "", "") for pair in PAIRS),
    "breaks in cells": table((f.replace(" ", "\n", 1), e) for f, e in PAIRS),
    "backslashes": table(PAIRS, ",", doublequote=False, escapechar="\\", quoting=csv.QUOTE_ALL),
    "sep": "sep=;\n" + table(PAIRS, ";"),
    **{f"by {sign}": table(PAIRS, sign) for sign in ",;|~¦\x1f"},
    "hugging face": records(lambda n, f, e: {"id": str(n), "translation": {"fr": e, "es": f}}),
    "many languages": records(
        lambda n, f, e: {"translation": {"language": ["fr", "es"], "translation": [e, f]}}
    ),
    "flores": records(
        lambda n, f, e: {"topic": f"on {n}", "sentence_fra_Latn": e, "sentence_spa_Latn": f}
    ),
    "src and tgt": records(lambda n, f, e: {"tgt": e, "src_lang": "es", "src": f, "score": n}),
    "a comment in json": "# Made on Monday\n\n" + records(lambda n, f, e: {"es": f, "fr": e}),
    "fenced": f"```tsv\n{tabs(PAIRS)}```\n",
    "json lists": records(lambda n, f, e: [f, e]),
    "one json list": json.dumps([{"es": f, "fr": e} for f, e in PAIRS], indent=1),
    "tmx": tmx(),
    "tmx regions": tmx().replace('"FR"', '"fr-CA"', 5).replace('"FR"', '"fr-FR"'),
    "tmx codes": tmx()
    .replace(" busca ", '<ph x="1">&lt;br/&gt;</ph><bpt i="1">&lt;b&gt;</bpt>bus<hi>ca</hi><ph/>')
    .replace(" cherche", " \x01cher&#x1F;che"),
    "tmx declared": ('<?xml version="1.0" encoding="windows-1252"?>' + tmx()).encode("cp1252"),
    "tmx with a doctype": ' <?xml version="1.0"?><!DOCTYPE tmx SYSTEM "tmx14.dtd">'
    + tmx().replace("é", "&eacute;"),
    "xliff": xliff(
        each(UNIT.replace("{f}", '<g id="1">{f}</g>'))
        + "<trans-unit><source>a</source><alt-trans><target>b</target></alt-trans></trans-unit>"
        + '<trans-unit><source>a</source><target state="needs-l10n">b</target></trans-unit>'
    ),
    "xliff turned": xliff(each(UNIT, TURNED), 'source-language="fr" target-language="es"'),
    "xliff in sentences": xliff(
        "<trans-unit><source>x</source><seg-source>{}</seg-source><target>{}</target></trans-unit>".format(
            *(each('<mrk mtype="seg" mid="{n}">{f}</mrk>', side) for side in (PAIRS, TURNED))
        )
    ),
    "xliff 2": '<x:xliff srcLang="es" trgLang="fr"><unit>{}{}</unit></x:xliff>'.format(
        each("<segment><source>{f}</source><target><pc>{e}</pc></target></segment><ignorable/>"),
        '<segment state="initial"><source>a</source><target>a</target></segment>',
    ),
    "po": po(
        '#, fuzzy\nmsgid "a"\nmsgstr "b"\n\nmsgid "c"\nmsgstr ""\n\n#~ msgid "d"\n#~ msgstr "e"\n'
    ),
    "po declared": po(header=r"Content-Type: text/plain; charset=ISO-8859-1\n").encode("latin-1"),
    "wmt": WMT,
    "xlsx": workbook(
        Notes=[["Read me"]], Text=[["Title"], [], ["No", "fr", "es"], *([1, *p] for p in TURNED)]
    ),
    "xlsx in sheets": workbook(A=PAIRS[:5], B=PAIRS[5:]),
    "opus": zipped(
        {"README": "x", "A.es-fr.fr": FRENCH, "A.es-fr.es": SPANISH, "A.es-fr.xml": "<a/>"}
    ),
    "tar": tarred({"../a/x.spa.txt": SPANISH, "../a/x.fra.gz": gzip.compress(FRENCH.encode())}),
    "zipped sgml": zipped(
        {"t-src.es.sgm": sgml("srcset", "f"), "t-ref.fr.sgm": sgml("refset", "e")}
    ),
    "zipped jobs": zipped(
        {"1.xlf": xliff(each(UNIT, PAIRS[:4])), "2.xlf": xliff(each(UNIT, PAIRS[4:]))}
    ),
    "zipped workbook": zipped({"a.xlsx": workbook(A=PAIRS), "__MACOSX/._a.xlsx": "x"}),
}
SAVED = {
    "utf-8": str.encode,
    "utf-16 and CRLF": lambda text: re.sub("\r?\n", "\r\n", text).encode("utf-16"),
    "a mark and xz": lambda text: lzma.compress(text.rstrip("\r\n").encode("utf-8-sig")),
}


def read(folder, data, languages=LANGUAGES, columns=None):
    (folder / "file").write_bytes(data.encode() if isinstance(data, str) else data)
    found = read_pairs([folder / "file"], languages, columns)
    return [pair for pair in zip(*found[:2], strict=True) if any(pair)]


@pytest.mark.parametrize("name", FILES)
def test_every_layout_gives_the_pairs(tmp_path, name):
    data = FILES[name]
    for saved in [data] if isinstance(data, bytes) else (save(data) for save in SAVED.values()):
        assert read(tmp_path, saved) == PAIRS


@pytest.mark.parametrize("name", ["tmx regions", "xliff", "po", "wmt", "opus", "roles", "by ,"])
def test_a_file_that_knows_its_direction_needs_no_languages(tmp_path, name):
    assert read(tmp_path, FILES[name], (None, None)) == PAIRS
    if name not in ("roles", "by ,"):
        assert read(tmp_path, FILES[name], ("French", "spa")) == TURNED


def test_the_first_pair_and_the_skipped_units_are_told(tmp_path, caplog):
    caplog.set_level("INFO")
    for name in ("xliff", "po"):
        caplog.clear()
        read(tmp_path, FILES[name])
        assert "skipped 2 of 14 units" in caplog.text
        assert "The first pair: {}  →  {}".format(*PAIRS[0]) in caplog.text


def test_two_plausible_readings_are_shown_and_can_be_chosen(tmp_path):
    rows = [(f, e, f"{e} Ou bien.") for f, e in PAIRS]
    with pytest.raises(ReorderkitError, match=r"--columns 1,2: .* →.*\n  --columns 1,3: .*Ou bien"):
        read(tmp_path, tabs(rows))
    assert read(tmp_path, tabs(rows), columns="1,2") == PAIRS
    assert read(tmp_path, tabs([("Ours", "Theirs", "B"), *rows]), columns="theirs,ours") == TURNED


@pytest.mark.parametrize("separator", ["\t", " ||| "])
@pytest.mark.parametrize(
    "pairs",
    [
        [("Ana, ven aquí.", "Viens ici Ana."), ("Luis, no corras.", "Ne cours pas Luis.")],
        [('Dijo "sí", "no", y calló.', "Il se tut."), ("Hola.", "Salut.")],
    ],
    ids=["a comma in every row", "quotation marks beside commas"],
)
def test_the_commas_of_sentences_separate_nothing(tmp_path, pairs, separator):
    assert read(tmp_path, "\n".join(map(separator.join, pairs))) == pairs


@pytest.mark.parametrize("word", ["BMW", "MZ", "ID3", "GIF", "From", "BZh"])
def test_text_that_starts_like_a_binary_format_is_text(tmp_path, word):
    pairs = [(f"{word} {source}", target) for source, target in PAIRS]
    assert read(tmp_path, tabs(pairs)) == pairs


def test_quotation_marks_of_the_text_stay(tmp_path):
    pairs = [('"Hola.', "Salut."), ('Adiós."', '"Adieu," dit-il.'), ('"Sí."', '"Oui."'), *PAIRS]
    assert read(tmp_path, tabs(pairs)) == pairs


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            tabs(PAIRS).replace(" sal,", "\tsal,", 1),
            "line 7: it has 3 columns, and the others have 2",
        ),
        (tabs((n / 7, f) for n, (f, _) in enumerate(PAIRS)), "1 column of text"),
        (SPANISH, "line 1: it has 1 column"),
        (tabs([("es", "de"), *PAIRS]), "columns es, de, and not one that is 'fr'"),
        (FILES["hugging face"][:-9], "line 12: this is not JSON"),
        (FILES["xliff"][:-30], "not valid XLIFF"),
        (po('msgid "a"\nnonsense\n'), "not a valid PO file"),
        (sgml("srcset", "f"), "one language alone"),
        ("<tmx>" + "<a>" * 500, "nested more than"),
        ('<!DOCTYPE xliff [<!ENTITY a "b">]><xliff/>', "declares the entity"),
        (zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY a "b">]>'}), "declares entities"),
        (zipped({"a.es": "a\n" * 20_000_000, "a.fr": "a"}), "unpacks to more than"),
        (zipped({f"{n}.es": bz2.compress(b"a\n" * 9_000_000) for n in "ab"}), "unpacks to more"),
        (zipped({"a.zip": FILES["opus"]}), "archive within an archive"),
        (
            zipped({"a.es": "a", "a.fr": "b", "b.es": "c", "b.fr": "d"}),
            "several corpora: a.es, b.es",
        ),
        (zipped({"a.de": "a", "a.en": "b"}), "no two files that are named after"),
        (FILES["opus"][:-40], "cut short or damaged"),
        (zipped({"content.xml": "", "mimetype": ""}), "an OpenDocument file"),
        (zipped({"word/document.xml": ""}), "a Word document"),
        (b"%PDF-1.7\n\xe2\xe3", "a PDF"),
        (tabs(PAIRS).replace("Luis", "\0", 1), "line 2: it has a NUL"),
        (b"PAR1\x15\x04\xff", "Parquet"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        (b"\x28\xb5\x2f\xfd\0", "Zstandard"),
        ("<!DOCTYPE html><html>", "an HTML page"),
        ('<?xml version="1.0"?><martif>', "XML with the root <martif>"),
    ],
    ids=lambda case: str(case)[:24],
)
def test_what_cannot_be_read_is_named(tmp_path, data, message):
    with pytest.raises(ReorderkitError, match=message):
        read(tmp_path, data)
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_one_side_of_any_format_serves_as_input_and_as_reference(tmp_path):
    source, target = map(list, zip(*PAIRS, strict=True))
    for data in (WMT, tmx(), FILES["src and tgt"]):
        path = write(tmp_path / "both", [data])
        assert list(stream_sentences(path)) == source
        assert read_parallel([path])[0] == target
    untranslated = xliff(each("<trans-unit><source>{f}</source></trans-unit>"))
    for data in (untranslated, sgml("srcset", "f"), records(lambda n, f, e: {"id": n, "text": f})):
        assert list(stream_sentences(write(tmp_path / "one", [data]))) == source
    two = write(tmp_path / "two", [sgml("refset", "e"), sgml("refset", "f", "other")])
    assert read_parallel([two]) == [target, source]
    assert reorderkit.evaluate(target, two).bleu == pytest.approx(100)


def test_the_documents_of_a_test_set_are_paired_by_their_ids(tmp_path):
    def side(name, order):
        lines = (f'<doc docid="{n}"><seg id="1">{name}{n} & &lt;</seg></doc>' for n in order)
        return write(tmp_path / name, [f"<{name}set>", *lines])

    found = read_pairs([side("src", "ab"), side("ref", "ba")])
    assert found[:2] == (["srca & <", "srcb & <"], ["refa & <", "refb & <"])


def test_parts_in_an_archive_or_in_one_file_each(tmp_path):
    parts = {"train": PAIRS[:6], "validation": PAIRS[6:9], "test": PAIRS[9:]}
    texts = {
        f"{part}.csv": table([("fr", "es"), *(p[::-1] for p in pairs)], ",")
        for part, pairs in parts.items()
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "all").write_bytes(zipped(texts))
    for path in (tmp_path, tmp_path / "all"):
        found = CorpusSource([path], LANGUAGES).load(
            ("dev", "test"), [], reorderkit.TrainingSettings()
        )
        assert found.train.size == 6
        assert found.held_out["dev"].raw.source == [f for f, _ in PAIRS[6:9]]
        assert found.held_out["test"].raw.references == [[e for _, e in PAIRS[9:]]]


def test_a_pipe(tmp_path):
    done = run("stats", "/dev/stdin", input=FILES["tmx"])
    assert "12 sentence pairs" in done.stdout
    assert PAIRS[0][1] in done.stderr


def test_the_shared_examples(shared):
    folder = shared / "real-files"
    wanted = read_pairs([folder / "clean.de", folder / "clean.en"])[:2]
    names = """commas.csv semicolons.csv records.jsonl messages.po job.xlf download.zip
        control-character.tmx declared-encoding.tmx line-break-code.tmx mixed-regions.tmx
        header-with-ids.tsv id-first.tsv label-first.tsv score-first.tsv urls-first.tsv
        language-names-reversed.tsv line-break-in-cell.tsv three-letter-codes.tsv
        title-above-header.tsv"""
    given = [[folder / name] for name in names.split()]
    given.append([folder / "news-src.de.sgm", folder / "news-ref.en.sgm"])
    for paths in given:
        assert read_pairs(paths, ("de", "en"))[:2] == wanted, paths


def test_only_empty_lines_may_be_left_over_at_an_end(tmp_path):
    one, two = write(tmp_path / "one", ["a", "", " ", ""]), write(tmp_path / "two", ["b", "c"])
    assert read_parallel([one, two]) == [["a", ""], ["b", "c"]]
    with pytest.raises(ReorderkitError, match="numbers of lines differ"):
        read_parallel([write(one, ["a", "", "d"]), two])
