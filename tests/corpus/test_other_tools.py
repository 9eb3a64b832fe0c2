"""Files as other tools' own documentation describes them."""

import zipfile

import openpyxl
import pytest

from reorderkit.corpus.pairs import read_pairs, read_parallel
from reorderkit_core import ReorderkitError


def pairs_of(tmp_path, text, *languages):
    (tmp_path / "file").write_text(text, encoding="utf-8")
    return list(zip(*read_pairs([tmp_path / "file"], languages or (None, None))[:2], strict=True))


@pytest.mark.parametrize(
    ("forms", "rule", "wanted"),
    [
        (6, "n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5", "13"),
        (3, "n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 ? 1 : 2", "02"),
        (2, "(n != 1)", "01"),
        (1, "0", "0"),
    ],
)
def test_plurals_go_by_the_header(tmp_path, forms, rule, wanted):
    text = f'msgid ""\nmsgstr "Plural-Forms: nplurals={forms}; plural={rule};\\n"\n\n'
    text += 'msgid "one"\nmsgid_plural "many"\n'
    text += "".join(f'msgstr[{n}] "{n}"\n' for n in range(forms))
    assert pairs_of(tmp_path, text) == list(zip(["one", "many"], wanted, strict=False))


def memory(**texts):
    variants = (
        f'<tuv xml:lang="{k.replace("_", "-")}"><seg>{v}</seg></tuv>' for k, v in texts.items()
    )
    return (
        f'<tmx version="1.4"><header srclang="en"/><body><tu>{"".join(variants)}</tu></body></tmx>'
    )


@pytest.mark.parametrize(
    ("language", "wanted"), [("zh-Hans", "书"), ("zh", "书"), ("zh-Hant", "書"), ("zh-HK", "書")]
)
def test_the_script_that_was_asked_for(tmp_path, language, wanted):
    text = memory(en="book", zh_TW="書", zh_CN="书")
    assert pairs_of(tmp_path, text, "en", language) == [("book", wanted)]
    with pytest.raises(ReorderkitError, match="holds the languages en, zh-tw"):
        pairs_of(tmp_path, memory(en="book", zh_TW="書"), "en", "zh-Hans")


def test_rtf_has_codes_for_characters_and_for_breaks(tmp_path):
    text = memory(en=r"don<ph>\rquote </ph>t", de=r"ja,<ph>\par </ph>nein")
    assert pairs_of(tmp_path, text) == [("don’t", "ja, nein")]


def test_xliff_refers_to_its_breaks_and_rejects_targets(tmp_path, caplog):
    second = (
        '<xliff version="2.0" srcLang="en" trgLang="de"><file><unit id="1"><originalData>'
        '<data id="d">&lt;br/&gt;</data></originalData><segment><source>a.<ph id="1" dataRef="d"/>'
        "b</source><target>c</target></segment></unit></file></xliff>"
    )
    assert pairs_of(tmp_path, second) == [("a. b", "c")]
    units = "".join(
        f'<trans-unit id="{n}"><source>{n}</source><target {mark}>x</target></trans-unit>'
        for n, mark in (("a", 'state-qualifier="rejected-grammar"'), ("b", ""))
    )
    first = f'<xliff><file source-language="en" target-language="de">{units}</file></xliff>'
    assert pairs_of(tmp_path, first) == [("b", "x")]
    assert "skipped 1 of 2" in caplog.text


def test_wmt_has_test_suites_and_several_target_languages(tmp_path):
    def side(tag, language, text):
        return f'<{tag} lang="{language}" translator="A"><p><seg id="1">{text}</seg></p></{tag}>'

    text = (
        f'<dataset><doc id="a">{side("src", "en", "cat")}{side("ref", "de", "Katze")}'
        f'{side("ref", "fr", "chat")}</doc><doc id="b" testsuite="x">{side("src", "en", "dog")}'
        "</doc></dataset>"
    )
    assert pairs_of(tmp_path, text, "en", "fr") == [("cat", "chat")]
    twice = [tmp_path / "file"] * 2
    assert read_parallel(twice, has_source=True, languages=("en", "de")) == [["cat"], ["Katze"]]
    with pytest.raises(ReorderkitError, match="has <ref> in de, fr"):
        read_parallel(twice, has_source=True)


def test_a_workbook_with_errors_or_in_strict_open_xml(tmp_path, caplog):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in (["a cat", "eine Katze"], ["a dog", "#N/A"], ["#VALUE!", "ja so"], ["a b", "c d"]):
        book.active.append(row)
    book.save(path)
    assert read_pairs([path])[:2] == (
        ["a cat", "a dog", "", "a b"],
        ["eine Katze", "", "ja so", "c d"],
    )
    assert "2 rows hold an error" in caplog.text
    with zipfile.ZipFile(path) as usual, zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as strict:
        for name in usual.namelist():
            text = usual.read(name)
            for kind in (b"spreadsheetml", b"officeDocument"):
                old = b"schemas.openxmlformats.org/%s/2006" % kind
                text = text.replace(old, b"purl.oclc.org/ooxml/" + kind)
            strict.writestr(name, text)
    with pytest.raises(ReorderkitError, match="Strict Open XML"):
        read_pairs([tmp_path / "strict.xlsx"])
