"""Windows neither renames nor deletes a file that is mapped. Here Linux is made to refuse too."""

import gc
import os
import re
import sys
from pathlib import Path

import pytest

import reorderkit
from reorderkit.runtime import mapped
from reorderkit_core import ReorderkitError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture(autouse=True)
def _as_on_windows(monkeypatch):
    def refusing(function):
        def guarded(*paths, dir_fd=None, **options):
            base = Path() if dir_fd is None else Path(os.readlink(f"/proc/self/fd/{dir_fd}"))
            maps = Path("/proc/self/maps").read_text()
            if any(
                re.search(re.escape(f" {(base / p).resolve()}") + "(/|\n)", maps) for p in paths
            ):
                raise PermissionError(13, "the file is in use")
            return function(*paths, **options | ({} if dir_fd is None else {"dir_fd": dir_fd}))

        return guarded

    monkeypatch.setattr(mapped, "MAPPED_FROM", 1)
    for name in ("rename", "replace", "unlink"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))


def leftovers(folder):
    gc.collect()
    return list(folder.rglob("*.reorderkit-*"))


def test_training_twice_into_one_folder(corpus, tmp_path):
    sides, out = (corpus / "train.ja", corpus / "train.en"), tmp_path / "model"
    reorderkit.train(*sides, out, tune=True, rounds=2, memory="1G")
    held = reorderkit.train(*sides, out, lm_order=2, tune=False)
    with pytest.raises(ReorderkitError, match="while a model from it is open"):
        reorderkit.train(*sides, out, tune=False)
    assert reorderkit.load(out).provenance == held.provenance
    del held
    reorderkit.train(*sides, out, tune=False)
    assert leftovers(tmp_path) == []


def test_an_ablation_and_its_change(corpus, tmp_path):
    for order in (3, 2):
        reorderkit.ablate(
            corpus,
            "ja",
            "en",
            tmp_path,
            systems="distortion",
            rounds=1,
            beam=10,
            lm_order=order,
            memory="1G",
        )
    assert leftovers(tmp_path) == []
