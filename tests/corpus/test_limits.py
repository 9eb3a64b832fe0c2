import bz2
import gzip
import lzma
import resource

import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.corpus import lines
from reorderkit.runtime import sources
from samples import run, write


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
@pytest.mark.parametrize(
    ("unit", "message"), [(b"a\n", "unpacks to more than"), (b"a ", "line 1: it has more than")]
)
def test_a_bomb_is_refused_within_2_gb(tmp_path, module, unit, message):
    (tmp_path / "bomb").write_bytes(module.compress(unit * (2 << 20)) * 2500)  # 10 GB.
    done = run("train", "bomb", "bomb", "--out", "m", cwd=tmp_path, preexec_fn=capped)
    assert message in done.stderr


def test_a_bomb_is_refused_as_soon_as_it_passes_the_limit(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b"a\n" * (2 << 20)) * 2500)
    sizes = []
    with pytest.raises(ReorderkitError, match="unpacks to more than"):
        sizes.extend(map(len, sources.opened(tmp_path / "bomb").chunks()))
    assert sum(sizes) == 32 << 20


def test_a_large_file_with_carriage_returns_is_no_long_line(tmp_path):
    (tmp_path / "text").write_bytes(b"one line\r" * 300_000)
    assert lines.read_lines(tmp_path / "text") == ["one line"] * 300_000


def test_a_long_training_sentence_is_skipped_unless_allowed(tmp_path, caplog):
    text = write(tmp_path / "text", ["a", " ".join(f"w{n}" for n in range(1000))])
    links = write(tmp_path / "links", ["0-0", " ".join(f"{n}-{n}" for n in range(1000))])
    model = reorderkit.train(text, text, tmp_path / "m", alignment=links)
    assert len(model.tables.table.unpacked().scores) == 1
    assert "skipped 1 of 2" in caplog.text
    model = reorderkit.train(text, text, tmp_path / "m", alignment=links, max_length=1000)
    assert len(model.tables.table.unpacked().scores) == 1 + sum(range(994, 1001))


def test_a_workbook_is_named(tmp_path):
    (tmp_path / "book").write_bytes(b"PK\x03\x04" + bytes(100))
    with pytest.raises(ReorderkitError, match="a zip archive or a workbook"):
        lines.read_lines(tmp_path / "book")
