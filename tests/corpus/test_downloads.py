import hashlib
import io
import tarfile
from pathlib import Path

import attrs
import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.corpus import downloads
from reorderkit.corpus.folder import CorpusFolder
from reorderkit.corpus.pairs import read_pairs
from reorderkit.corpus.public.catalogue import CORPORA
from reorderkit.corpus.public.fetching import MIRROR
from samples import contents, serving
from specimens import opus

BODY = b"a\tb\n" * 1000
CORPUS = attrs.evolve(downloads.CORPORA[0], files={"pairs.txt": hashlib.sha256(BODY).hexdigest()})
PATH = f"/{CORPUS.origin}/pairs.txt"


@pytest.fixture(autouse=True)
def _small_corpus(monkeypatch):
    monkeypatch.setattr(downloads, "CORPORA", (CORPUS,))


def test_a_corpus_is_fetched_once_with_its_credit(tmp_path, monkeypatch):
    with serving({PATH: BODY}) as address:
        monkeypatch.setenv(MIRROR, address)
        path = reorderkit.data(CORPUS.name, tmp_path)
    assert path.read_bytes() == BODY
    assert CORPUS.licence in (tmp_path / "CREDIT.txt").read_text()
    assert reorderkit.data(CORPUS.name, tmp_path) == path
    path.write_text("my own edits")
    with pytest.raises(ReorderkitError, match="already holds something else"):
        reorderkit.data(CORPUS.name, tmp_path)


@pytest.mark.parametrize(
    ("served", "missing", "message"),
    [({PATH: BODY}, 100, "cut short"), ({PATH: BODY[4:]}, 0, "checksum is wrong"), ({}, 0, "404")],
)
def test_a_bad_download_leaves_nothing(tmp_path, monkeypatch, served, missing, message):
    with serving(served, missing) as address:
        monkeypatch.setenv(MIRROR, address)
        with pytest.raises(ReorderkitError, match=message):
            reorderkit.data(CORPUS.name, tmp_path)
    assert contents(tmp_path) == {}


def test_a_download_gives_its_size_and_is_tried_again(tmp_path, monkeypatch, caplog):
    caplog.set_level("INFO", "reorderkit")
    with serving({PATH: BODY}, missing=100, times=2) as address:
        monkeypatch.setenv(MIRROR, address)
        assert reorderkit.data(CORPUS.name, tmp_path).read_bytes() == BODY
    assert caplog.text.count("Trying again") == 2
    assert "Fetching pairs.txt (0.0 MB)" in caplog.text


def test_no_server(tmp_path, monkeypatch):
    with serving({}) as address:
        monkeypatch.setenv(MIRROR, address)
    with pytest.raises(ReorderkitError, match="cannot be reached"):
        reorderkit.data(CORPUS.name, tmp_path)
    with pytest.raises(ReorderkitError, match="Did you mean 'tatoeba-ar-en'"):
        reorderkit.data("tatoeba-ar", tmp_path)


def test_any_pair_of_opus_in_either_direction(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with serving(opus(de=["de one", "de two"], fi=["fi one", "fi two"])) as address:
        monkeypatch.setenv(MIRROR, address)
        path = reorderkit.data("opus:Tatoeba:fi-de")
        assert reorderkit.data("opus:Tatoeba:fi-de") == path == Path("Tatoeba-fi-de/de-fi.txt.zip")
        with pytest.raises(ReorderkitError, match="Did you mean 'Tatoeba'"):
            reorderkit.data("opus:Tatoba:fi-de")
        with pytest.raises(ReorderkitError, match="does not have the form"):
            reorderkit.data("opus:../x:fi-de")
    assert read_pairs([path], ("fi", "de"))[:2] == (["fi one", "fi two"], ["de one", "de two"])


def test_no_other_corpus_takes_the_place_of_one_that_has_gone(tmp_path, monkeypatch):
    with serving(opus(ar=["ar one", "ar two"], en=["en one", "en two"])) as address:
        monkeypatch.setenv(MIRROR, address)
        with pytest.raises(ReorderkitError, match="the server answered 404"):
            reorderkit.data(CORPUS.name, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_kftt_becomes_a_corpus_folder(tmp_path, monkeypatch):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        for name in (
            f"kyoto-{p}.{s}" for p in ("train", "tune", "dev", "test") for s in ("ja", "en")
        ):
            info = tarfile.TarInfo(f"kftt-data-1.0/data/orig/{name}")
            info.size = len(name)
            archive.addfile(info, io.BytesIO(name.encode()))
    checksums = {"kftt-data-1.0.tar.gz": hashlib.sha256(data.getvalue()).hexdigest()}
    monkeypatch.setattr(downloads, "CORPORA", [attrs.evolve(CORPORA[-1], files=checksums)])
    with serving({"/kftt/download/kftt-data-1.0.tar.gz": data.getvalue()}) as address:
        monkeypatch.setenv(MIRROR, address)
        assert reorderkit.data("kftt-ja-en", tmp_path) == tmp_path
    assert CorpusFolder(tmp_path, "ja", "en").held_out("dev").references == [["kyoto-tune.en"]]
    assert reorderkit.data("kftt-ja-en", tmp_path) == tmp_path
