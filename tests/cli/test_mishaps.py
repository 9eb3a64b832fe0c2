"""What goes wrong around a run: the desktop, the disk, the memory, the shell, and edits by hand."""

import json
import shlex
import shutil
import sys

import attrs
import psutil
import pytest

import reorderkit
from reorderkit.runtime.shell import for_shell
from reorderkit_core import Description, ReorderkitError, hookimpl
from samples import run


def test_a_file_managers_files_refuse_no_folder(corpus, tmp_path):
    for _ in range(2):
        for name in (".DS_Store", "Thumbs.db", "._model.json"):
            (tmp_path / name).write_bytes(b"\0")
        reorderkit.train(["a"], ["b"], tmp_path)
    (tmp_path / ".DS_Store").write_bytes(b"\0")
    assert reorderkit.translate(tmp_path, "a") == "b"


@pytest.mark.parametrize(
    ("part", "key", "value", "message"),
    [
        ("search", "drop_unknown", "false", "'drop_unknown' is wrong. It must be true or false"),
        ("search", "beam", "50", "'beam' is wrong. It must be a number"),
        ("search", "beam", 0, "'beam' is wrong.*at least 1"),
        ("search", "bem", 5, "'search' has no key 'bem'. Did you mean 'beam'"),
        ("weights", "LM_0", 1, "'weights' has no key 'LM_0'. Did you mean 'LM0'"),
        ("weights", "LM0", "1", "the weight 'LM0' needs a number"),
    ],
)
def test_an_edit_by_hand_is_named(model, tmp_path, part, key, value, message):
    path = shutil.copytree(model, tmp_path / "copy") / "model.json"
    stored = json.loads(path.read_text())
    stored[part][key] = value
    path.write_text(json.dumps(stored))
    with pytest.raises(ReorderkitError, match=f"model.json: {message}"):
        reorderkit.load(path.parent)


def test_export_says_what_becomes_of_mbr(tmp_path, caplog):
    reorderkit.export(reorderkit.train(["a b"], ["c d"], mbr=50), tmp_path)
    assert "-mbr -mbr-size 50" in caplog.text


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_failed_write_has_its_path_its_cause_and_a_way_on(corpus, model, tmp_path):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    command = "train", corpus / "train.ja", corpus / "train.en", "--out", tmp_path / "m"
    error = run(*command, preexec_fn=limit).stderr.splitlines()[-1]
    assert error.startswith(f"error: {tmp_path}")
    assert "File too large. Make room, and the same command goes on" in error
    assert run(*command).returncode == 0


@attrs.frozen
class Greedy:
    @hookimpl
    def describe(self):
        return Description(name="greedy", summary="")

    @hookimpl
    def integrate(self):
        import torch

        torch.empty(1 << 50)


def test_a_lack_of_memory_is_not_a_plugins_fault():
    reorderkit.register(Greedy)
    with pytest.raises(MemoryError):
        reorderkit.train(["a"], ["b"], system="greedy")


def test_a_sentence_that_the_memory_cannot_hold_is_refused(model, monkeypatch):
    memory = psutil.virtual_memory()._replace(available=1 << 30)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    with pytest.raises(ReorderkitError, match=r"9,000 words, which may take 6\.0 GB, and 1\.0"):
        reorderkit.translate(model, "a " * 9000, max_words=10_000)


def test_printed_commands_run_as_printed(corpus, tmp_path, monkeypatch):
    shutil.copytree(corpus, tmp_path / "-c")
    flags = "--source=ja", "--target=en", "--system=none", "--rounds=0", "--no-oracle"
    printed = run("ablate", "./-c", *flags, "--out", "./-o", cwd=tmp_path).stdout
    train, translate = (shlex.split(line)[1:] for line in printed.splitlines()[-3::2])
    assert (train[1], translate[1][:5]) == ("./-c", "./-o/")
    assert run(*translate, cwd=tmp_path, input="本").stdout.strip()
    monkeypatch.setattr(sys, "platform", "win32")
    command = shlex.join(["reorderkit", r"C:\a b" + "\\", "a+b:c=1,2@d", "x&y", "--out", r"runs\x"])
    assert for_shell(command) == r'reorderkit "C:\a b\\" "a+b:c=1,2@d" "x&y" --out runs\x'
