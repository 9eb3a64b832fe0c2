import functools
import logging
import os
import subprocess
import sys
import threading
import time

import psutil
import pytest

import reorderkit
from experiments import outcome
from reorderkit.runtime.helpers import helping
from reorderkit.runtime.workspace import Workspace

SLOW = '''
import logging, os, pathlib, time
import attrs, numpy as np
import reorderkit_core as core

@attrs.frozen
class Share(core.Estimator):
    share: float

@attrs.frozen
class Slow:
    fails: bool = core.option(False, "")

    @core.hookimpl
    def describe(self):
        stored = {"estimators": (Share,), "trained_by": ("fails",)}
        return core.Description(name="slow", summary=".", **stored)

    @core.hookimpl
    def extract_examples(self):
        return [core.Sequences("kind", core.Ragged.of([]))]

    @core.hookimpl
    def score_orientations(self, events):
        print("no notice")
        logging.getLogger("reorderkit").info(f"fitted in {os.getpid()}")
        pathlib.Path(os.environ["FITTED"]).touch()
        if self.fails:
            raise ValueError("no good")
        return Share(np.random.default_rng(events.seed).random())

    @core.hookimpl
    def integrate(self, sentence, models):
        values = np.full((len(sentence.options), 1), models["kind"].estimator.share)
        return [core.OptionTable({"share": 0.1}, values)]

@attrs.frozen
class Patient:
    """It holds up its row until a file is there, whichever process makes it."""

    @core.hookimpl
    def describe(self):
        return core.Description(name="patient", summary=".")

    @core.hookimpl
    def integrate(self, sentence):
        for _ in range(1200):
            if os.path.exists(os.environ["AWAITED"]):
                return []
            time.sleep(0.1)
        raise ValueError("nobody has worked ahead")

@attrs.frozen
class Stuck:
    """A helper gets no further than the first sentence."""

    @core.hookimpl
    def describe(self):
        return core.Description(name="stuck", summary=".")

    @core.hookimpl
    def integrate(self, sentence):
        if os.getpid() != int(os.environ["MAIN"]):
            pathlib.Path(os.environ["AWAITED"]).touch()
            time.sleep(600)
        return []
'''


@pytest.fixture
def ablate(corpus, tmp_path, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "reorderkit")
    for name in ("FITTED", "AWAITED"):
        monkeypatch.setenv(name, str(tmp_path / "fitted"))
    (tmp_path / "ahead.py").write_text(SLOW)
    reorderkit.load_plugin_file(tmp_path / "ahead.py")
    return functools.partial(reorderkit.ablate, corpus, "ja", "en", rounds=1, oracle=False)


def test_the_last_row_is_run_ahead_to_the_same_result(ablate, tmp_path, caplog, monkeypatch):
    systems = ["distortion+patient", "distortion+slow"]
    monkeypatch.setenv("AWAITED", str(tmp_path / "two/systems" / systems[1] / "test-1"))
    ahead = ablate(tmp_path / "two", systems=systems, jobs=2)
    assert caplog.text.count("fitted in") == 1
    assert f"fitted in {os.getpid()}" not in caplog.text
    alone = ablate(tmp_path / "one", systems=systems, jobs=1)
    assert f"fitted in {os.getpid()}" in caplog.text
    assert ahead.model(systems[1]).weights == alone.model(systems[1]).weights
    assert outcome(tmp_path / "two") == outcome(tmp_path / "one")


def test_a_row_is_taken_over_from_a_helper_that_is_still_at_it(
    ablate, tmp_path, caplog, monkeypatch
):
    monkeypatch.setenv("MAIN", str(os.getpid()))
    monkeypatch.setenv("AWAITED", str(tmp_path / "stuck"))
    systems = ["distortion+patient", "distortion+slow+stuck"]
    ablate(tmp_path / "two", systems=systems, jobs=2)
    assert caplog.text.count("fitted in") == 1
    ablate(tmp_path / "one", systems=systems, jobs=1)
    assert outcome(tmp_path / "two") == outcome(tmp_path / "one")
    assert not [path for path in (tmp_path / "two").rglob(".*") if path.is_dir()]


def test_trees_that_another_plugin_reads_bring_no_second_fit(ablate, tmp_path, caplog):
    systems = ["distortion+slow", "hierarchical:syntax=true+slow"]
    ablate(tmp_path / "out", systems=systems, jobs=1)
    assert caplog.text.count("fitted in") == 1


def test_a_helpers_fault_is_told_as_usual(ablate, tmp_path):
    with pytest.raises(reorderkit.ReorderkitError, match=r"slow.*no good"):
        ablate(tmp_path / "out", systems=["distortion+patient", "slow:fails=true"], jobs=2)


def test_a_helper_takes_a_threads_place_and_ends_with_the_block():
    work = Workspace(3)
    with helping(functools.partial(time.sleep, 600)) as helper:
        assert work.jobs == 2
    assert helper.poll() is not None
    assert work.jobs == 3


def test_what_cannot_be_pickled_gets_no_helper():
    with helping(threading.Lock().acquire) as helper:
        assert helper is None


def test_a_helper_ends_when_its_parent_is_killed():
    program = """
import logging, os, time
from reorderkit.runtime.helpers import helping
logging.basicConfig(level=logging.INFO, format="%(message)s")
with helping(lambda: logging.getLogger("reorderkit").info(os.getpid()) or time.sleep(600)):
    time.sleep(600)
"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as parent:
        helper = psutil.Process(int(parent.stderr.readline()))
        parent.kill()
    for _ in range(600):
        try:
            if helper.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.1)
    helper.kill()
    pytest.fail("the helper lives on")
