import json
import shutil
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

import reorderkit
from experiments import Noted
from reorderkit import ReorderkitError
from reorderkit.model import arrays, integrity
from samples import contents, lines_of, random_pairs, train_on, write

PAIRS = random_pairs(0, 20)


def test_a_model_keeps_its_settings_and_holds_no_pickle(tmp_path):
    train_on(PAIRS, tmp_path, system="flat:p=estimate+lexicalized_msd", beam=7)
    assert reorderkit.load(tmp_path / "model").settings.beam == 7
    assert {path.suffix for path in (tmp_path / "model").iterdir()} == {".npy", ".json"}


def test_the_same_seed_gives_the_same_bytes(model, corpus, tmp_path):
    reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path / "again", jobs=1, tune=False
    )
    assert contents(tmp_path / "again") == contents(model)


def test_a_given_language_model_replaces_the_corpus_own(model, corpus, tmp_path):
    reorderkit.export(model, tmp_path / "moses")
    other = write(tmp_path / "other", ["the teacher ."])
    files = corpus / "train.ja", corpus / "train.en"
    both = reorderkit.train(
        *files, tmp_path / "m", lm=tmp_path / "moses/lm.arpa", lm_text=other, tune=False
    )
    assert [name for name in both.weights if name.startswith("LM")] == ["LM0", "LM1"]
    line = lines_of(corpus / "test.ja")[0]
    ours = {one.text: one.features["LM0"] for one in reorderkit.nbest(both, line, 200)}
    (wanted,) = reorderkit.nbest(model, line, 1)
    assert ours[wanted.text] == pytest.approx(wanted.features["LM0"], abs=1e-4)


@pytest.mark.parametrize("holds_model", [False, True])
def test_a_folder_with_something_else_is_left_alone(tmp_path, holds_model):
    if holds_model:
        train_on(PAIRS, tmp_path)
    (tmp_path / "model").mkdir(exist_ok=True)
    write(tmp_path / "model/notes.txt", ["mine"])
    before = contents(tmp_path / "model")
    with pytest.raises(ReorderkitError, match=r"already holds something else \(notes.txt\)"):
        train_on(PAIRS, tmp_path)
    assert contents(tmp_path / "model") == before


def test_a_failed_write_leaves_the_earlier_model(tmp_path, monkeypatch):
    train_on(PAIRS, tmp_path, system="distortion")
    before = contents(tmp_path / "model")

    def full_disk(path, array):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(arrays, "save_array", full_disk)
        with pytest.raises(OSError, match="No space"):
            train_on(PAIRS, tmp_path, system="flat")
    assert contents(tmp_path / "model") == before
    train_on(PAIRS, tmp_path, system="flat")
    assert "flat.order" in reorderkit.load(tmp_path / "model").weights


def test_a_kill_between_the_two_renames_is_undone(tmp_path):
    train_on(PAIRS, tmp_path)
    (tmp_path / "model").rename(tmp_path / ".model.reorderkit-old")
    assert reorderkit.translate(tmp_path / "model", "new") == "new"


def edit(**changes):
    def apply(folder):
        manifest = json.loads((folder / "model.json").read_text())
        (folder / "model.json").write_text(json.dumps(manifest | changes))

    return apply


def flip_a_bit(folder):
    data = bytearray((folder / "tables.table.records.npy").read_bytes())
    data[-4] ^= 1
    (folder / "tables.table.records.npy").write_bytes(data)


def test_a_large_model_is_checked_again_once_it_changes(model, tmp_path, monkeypatch):
    monkeypatch.setattr(integrity, "REMEMBERED_FROM", 0)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    folder = shutil.copytree(model, tmp_path / "model")
    assert not integrity.was_checked(folder)
    reorderkit.load(folder)
    assert integrity.was_checked(folder)
    time.sleep(0.02)  # Files' times move in steps.
    flip_a_bit(folder)
    with pytest.raises(ReorderkitError, match="edited or damaged"):
        reorderkit.load(folder)


@pytest.mark.parametrize(
    ("limit", "size", "message"),
    [("RLIMIT_NOFILE", 50, "oo many open files"), ("RLIMIT_AS", 1 << 36, "no address space")],
)
def test_a_file_that_the_system_will_not_map_is_not_called_damaged(tmp_path, limit, size, message):
    """The file is sparse, and larger than any memory. That alone is no obstacle."""
    resource, path, held = pytest.importorskip("resource"), tmp_path / "large.npy", []
    with path.open("wb") as file:
        header = {"descr": "<i8", "fortran_order": False, "shape": (1 << 36,)}
        np.lib.format.write_array_header_1_0(file, header)
        file.truncate(file.tell() + (8 << 36))
    assert arrays.load_array(path)[-1] == 0
    usual = resource.getrlimit(getattr(resource, limit))
    resource.setrlimit(getattr(resource, limit), (size, usual[1]))
    try:
        with pytest.raises((ReorderkitError, OSError), match=message):
            held.extend(arrays.load_array(path) for _ in range(60))
    finally:
        held.clear()
        resource.setrlimit(getattr(resource, limit), usual)
        path.unlink()


def test_small_models_keep_no_file_open(model):
    def open_in_model():
        paths = [Path(file.path) for file in psutil.Process().open_files()]
        return [path.name for path in paths if path.is_relative_to(model.resolve())]

    held = reorderkit.load(model)
    assert (open_in_model(), held.settings.beam) == ([], 50)
    with (model / "model.json").open():
        assert open_in_model() == ["model.json"]


def cut(name):
    return lambda folder: (folder / name).write_bytes((folder / name).read_bytes()[:200])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (edit(format=99), "has format 99.*Upgrade"),
        (edit(system="gone"), "no plugin 'gone' is installed"),
        (edit(weights={}), "the weight 'distortion.distance' needs a number"),
        (edit(search={"beam": "wide"}), "model.json: 'beam' is wrong"),
        (cut("model.json"), "model.json is damaged"),
        (cut("tables.lm.entries.npy"), "entries.npy is cut short"),
        (lambda folder: Path.unlink(folder / "tables.table.records.npy"), "is missing"),
        (flip_a_bit, "records.npy has been edited or damaged"),
        (shutil.rmtree, "does not exist"),
    ],
)
def test_a_damaged_model_is_refused(model, tmp_path, damage, message):
    damage(shutil.copytree(model, tmp_path / "model"))
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.load(tmp_path / "model")


def test_changed_code_is_reported_whatever_version_trained_the_model(tmp_path, caplog):
    reorderkit.register(Noted)
    reorderkit.train(["a"], ["b"], tmp_path / "m", system="distortion+noted")
    manifest = json.loads((tmp_path / "m/model.json").read_text())
    record = manifest["provenance"]["training"]
    record |= {"plugins": {"noted": "0", "distortion": "0"}, "versions": {"reorderkit": "0.1.0"}}
    (tmp_path / "m/model.json").write_text(json.dumps(manifest))
    caplog.clear()
    reorderkit.load(tmp_path / "m")
    (message,) = caplog.messages
    assert "the code of 'noted' has changed" in message
