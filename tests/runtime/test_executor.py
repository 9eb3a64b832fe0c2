"""The store, and steps that run side by side in worker processes."""

import functools
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import attrs
import numpy as np
import psutil
import pytest

import reorderkit
from experiments import outcome
from reorderkit.corpus.held_out import HeldOut
from reorderkit.runtime import executor
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.fingerprint import fingerprint
from reorderkit.runtime.store import Store, steps_behind
from reorderkit.runtime.workspace import Workspace
from reorderkit.systems.specs import parse_system
from reorderkit_core import ReorderkitError, Vocabulary

SLOW = """
import logging, os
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
        if self.fails:
            raise ValueError("no good")
        return Share(np.random.default_rng(events.seed).random())

    @core.hookimpl
    def integrate(self, sentence, models):
        values = np.full((len(sentence.options), 1), models["kind"].estimator.share)
        return [core.OptionTable({"share": 0.1}, values)]
"""


@pytest.fixture(autouse=True)
def _workers_for_any_amount_of_work(monkeypatch, caplog):
    monkeypatch.setattr(executor, "MIN_SECONDS_FOR_WORKERS", 0)
    monkeypatch.setattr(executor, "BYTES_PER_WORKER", 1)
    caplog.set_level(logging.INFO, "reorderkit")


def total(numbers, earlier, job):
    values = [*numbers, *(int((step / "sum").read_text()) for step in earlier)]
    (job.folder / "sum").write_text(str(sum(values)))
    (job.folder / "process").write_text(str(os.getpid()))


def meet(own, other, job):
    """It ends only if the other step runs at the same time."""
    (job.folder.parent.parent / own).touch()
    for _ in range(1200):
        if (job.folder.parent.parent / other).exists():
            logging.getLogger("reorderkit").warning(f"{own} has met {other}")
            return
        time.sleep(0.1)
    raise TimeoutError


def test_every_input_changes_the_fingerprint_and_a_files_name_does_not():
    text = HeldOut("dev", ["a"], [["b"]])
    inputs = [
        *(
            1,
            1.5,
            "1",
            None,
            [1, 2],
            [2, 1],
            {"a": 1},
            {"a": 2},
            Vocabulary("ab"),
            Vocabulary("ba"),
        ),
        *(np.zeros(4, np.int32), np.zeros(4, np.float32), np.zeros((2, 2), np.int32)),
        *map(parse_system, ["flat", "flat:p=0.9", "chart/flat", "none", "monotone"]),
        *(text, attrs.evolve(text, source=["c"]), attrs.evolve(text, raw=text)),
    ]
    assert len({fingerprint(value)[0] for value in inputs}) == len(inputs)
    assert fingerprint(attrs.evolve(text, name="other")) == fingerprint(text)


def test_a_step_runs_once_after_those_that_it_needs_and_unused_ones_go(tmp_path):
    store = Store(tmp_path)
    one, same, two, unused = (store.add(partial(total, [n], []), "") for n in (1, 1, 2, 3))
    last = store.add(partial(total, [10], [one, two]), "")
    with Executor(store, Workspace(1)) as running:
        running.run(last, unused)
    assert (one, (last / "sum").read_text()) == (same, "13")
    assert steps_behind(last) == {one, two, last}
    (last / "sum").write_text("not made again")
    Executor(store, Workspace(1)).run(last)
    store.remove_unused(last)
    assert ({*tmp_path.iterdir()}, (last / "sum").read_text()) == (
        {one, two, last},
        "not made again",
    )


def test_ready_steps_run_side_by_side_and_their_messages_arrive(tmp_path, caplog):
    store = Store(tmp_path / "steps")
    pair = [store.add(partial(meet, *names), "") for names in ("ab", "ba")]
    held = store.add(partial(lambda lock, job: total([], [], job), threading.Lock()), "", inputs=1)
    killed = store.add(partial(lambda job: os.kill(os.getpid(), signal.SIGKILL)), "")
    with Executor(store, Workspace(2)) as running:
        running.run(*pair, held)
        assert sorted(caplog.messages) == ["a has met b", "b has met a"]
        assert (held / "process").read_text() == str(os.getpid())  # A lock cannot be pickled.
        with pytest.raises(ReorderkitError, match="a worker process was killed"):
            running.run(killed)


def test_the_steps_that_run_share_the_cores(tmp_path):
    work = Workspace(8, running=tmp_path)
    for name, jobs in (("a", 8), ("b", 4), ("c", 2)):
        (tmp_path / name).touch()
        assert work.jobs == jobs


@pytest.fixture
def ablate(corpus, tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    reorderkit.load_plugin_file(tmp_path / "slow.py")
    return functools.partial(reorderkit.ablate, corpus, "ja", "en", rounds=1, beam=10, oracle=False)


def test_workers_give_the_same_result_with_a_plugin_from_a_file(ablate, tmp_path, caplog):
    systems = ["distortion+slow", "hierarchical:syntax=true+slow"]
    ablate(tmp_path / "two", systems=systems, jobs=2)
    assert caplog.text.count("fitted in") == 1  # The other plugin's trees bring no second fit.
    assert f"fitted in {os.getpid()}" not in caplog.text
    ablate(tmp_path / "one", systems=systems, jobs=1)
    assert f"fitted in {os.getpid()}" in caplog.text
    assert outcome(tmp_path / "two") == outcome(tmp_path / "one")
    assert not list((tmp_path / "two").rglob(".*"))


def test_a_workers_fault_is_told_as_usual(ablate, tmp_path):
    with pytest.raises(reorderkit.ReorderkitError, match=r"slow.*no good"):
        ablate(tmp_path / "out", systems=["slow:fails=true"], jobs=2)


def test_a_script_needs_no_main_guard_and_its_workers_end_when_it_is_killed(tmp_path):
    (tmp_path / "script.py").write_text("""
import functools, os, pathlib, time
from reorderkit.runtime import executor, store, workspace

def wait(number, job):
    print(os.getpid(), flush=True)
    time.sleep(600)

executor.BYTES_PER_WORKER = 1
steps = store.Store(pathlib.Path("steps").resolve())
both = [steps.add(functools.partial(wait, n), "", seconds=99) for n in (1, 2)]
executor.Executor(steps, workspace.Workspace(2)).run(*both)
""")
    command, pipes = [sys.executable, "script.py"], {"stdout": -1, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as parent:
        workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
        parent.kill()
    for _ in range(600):
        if not any(map(is_alive, workers)):
            return
        time.sleep(0.1)
    for worker in workers:
        worker.kill()
    pytest.fail("the workers live on")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
