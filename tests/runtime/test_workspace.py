"""Spilling to disk and running on Dask change no result."""

import json
import os
import signal
import subprocess
import sys
import textwrap
import time

import pytest
from distributed import Client

import reorderkit
from experiments import outcome
from reorderkit import ReorderkitError
from reorderkit.runtime import cluster, mapped, shards
from samples import COMMAND, contents, lines_of, random_pairs, run, train_on, write
from specimens import FILE

ANOTHER_ENGINE = "from reorderkit.runtime import engine; engine.engine_checksum = lambda: 'other'"


@pytest.mark.parametrize("system", ["reordering_graph+zens_ney", "hpb_ext"])
def test_small_shards_on_disk_give_the_same_bytes(tmp_path, monkeypatch, system):
    pairs = random_pairs(1, 60)
    monkeypatch.setattr(shards, "BATCH_SENTENCES", 16)
    train_on(pairs, tmp_path / "whole", system=system, jobs=1)
    monkeypatch.setattr(shards, "SHARD_BYTES", 2000)
    monkeypatch.setattr(mapped, "MAPPED_FROM", 1)
    train_on(pairs, tmp_path / "spilled", system=system, memory="64G", jobs=3)
    assert contents(tmp_path / "whole") == contents(tmp_path / "spilled")


def test_too_little_memory_is_pointed_out(tmp_path, caplog):
    train_on(random_pairs(1, 5), tmp_path, memory="2M")
    assert "more than --memory" in caplog.text
    with pytest.raises(ReorderkitError, match="a size such as 500M or 4G, not 'lots'"):
        train_on(random_pairs(1, 5), tmp_path, memory="lots")


class Dask:
    """A scheduler that lacks reorderkit, and workers: all processes of their own on loopback."""

    def __init__(self, folder):
        self.folder, self.file, self.processes = folder, folder / "scheduler.json", []
        self.scheduler = self.start("scheduler", "--port", "0", package="raise ImportError")
        self.client = Client(scheduler_file=self.file, timeout=60, set_as_default=False)
        self.address = json.loads(self.file.read_text())["address"]

    def start(self, *arguments, package=None, first=""):
        """`package` is code that stands in for reorderkit, and `first` runs before Dask."""
        home = self.folder / f"process-{len(self.processes)}"
        home.mkdir()
        if package:
            write(home / "reorderkit.py", [package])
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        program = [sys.executable, "-c", f"{first}\nfrom dask.__main__ import main; main()"]
        command = [*program, *arguments, *common, "--scheduler-file", self.file]
        self.processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=home))
        return self.processes[-1]

    def add_workers(self, count=1, **kind):
        wanted = len(self.client.nthreads()) + count
        new = [self.start("worker", "--nthreads=1", "--no-nanny", **kind) for _ in range(count)]
        self.client.wait_for_workers(wanted, timeout=60)
        return new


@pytest.fixture
def dask(tmp_path_factory):
    started = Dask(tmp_path_factory.mktemp("dask"))
    yield started
    started.client.close()
    for process in started.processes:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_result(corpus, model, tmp_path, dask):
    address, workers, client = dask.address, dask.add_workers(2), dask.client
    sides = corpus / "train.ja", corpus / "train.en"
    reorderkit.train(*sides, tmp_path / "model", scheduler=address, tune=False)
    assert contents(tmp_path / "model") == contents(model)
    done = run("translate", model, corpus / "train.ja", "--scheduler", address, cwd=tmp_path)
    assert done.stdout.splitlines() == reorderkit.translate(model, lines_of(corpus / "train.ja"))

    file = write(tmp_path / "mine.py", [textwrap.dedent(FILE)])
    command = [
        "ablate",
        corpus,
        "--source=ja",
        "--target=en",
        "--rounds=3",
        "--beam=10",
        "--plugin",
        file,
    ]
    command += ["--system=mine", "--system=zens_ney", "--system=hpb_ext", "--out"]
    run(*command, tmp_path / "local")
    arguments = [*COMMAND, *map(str, command), "remote", "--scheduler", address]
    with subprocess.Popen(arguments, cwd=tmp_path) as process:
        while process.poll() is None and not list(tmp_path.glob("remote/steps/assemble-*")):
            time.sleep(0.02)
        while not (busy := next((w for w, tasks in client.processing().items() if tasks), None)):
            time.sleep(0.01)
        (victim,) = client.run(os.getpid, workers=[busy]).values()
        assert victim in [worker.pid for worker in workers]
        os.kill(victim, signal.SIGKILL)
    assert process.returncode == 0
    assert outcome(tmp_path / "remote") == outcome(tmp_path / "local")
    assert not list(tmp_path.rglob("*.reorderkit-scratch"))


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ({"package": "raise ImportError('none here')"}, r"cannot import reorderkit \(none here"),
        ({"first": ANOTHER_ENGINE}, r"has reorderkit \S+ \(engine other\)\. Install"),
    ],
)
def test_an_unfit_worker_is_named_whenever_it_joins(tmp_path, dask, kind, message):
    (fit,) = dask.add_workers()
    with cluster.connect(dask.address, tmp_path) as connection:
        assert list(connection.map(abs, [-1, -2], 1, tmp_path / "function")) == [1, 2]
        with pytest.raises(TypeError, match="bad operand"):
            list(connection.map(abs, ["a"], 1, tmp_path / "other"))
        dask.add_workers(**kind)
        fit.kill()
        with pytest.raises(ReorderkitError, match=f"a Dask worker {message}"):
            list(connection.map(abs, [-1], 1, tmp_path / "function"))
    with pytest.raises(ReorderkitError, match=f"worker tcp://127.0.0.1:[0-9]+ {message}"):
        cluster.connect(dask.address, tmp_path).__enter__()


def test_paused_workers_end_the_wait(model, monkeypatch, dask):
    def pause(dask_worker):
        from distributed import Status

        dask_worker.memory_manager.memory_pause_fraction = 1e-9
        dask_worker.status = Status.paused

    def submit(*arguments, **options):
        dask.client.run(pause)
        return usual(*arguments, **options)

    dask.add_workers()
    usual = Client.submit
    monkeypatch.setattr(Client, "submit", submit)
    monkeypatch.setattr(cluster, "PATIENCE", 2)
    with pytest.raises(ReorderkitError, match="paused for lack of memory"):
        reorderkit.translate(model, ["本"], scheduler=dask.address)


def test_a_second_pass_and_a_glossary_on_a_cluster(corpus, tmp_path, dask):
    dask.add_workers()
    system = "distortion+transformer:size=16,layers=1,epochs=1,pieces=200"
    model = reorderkit.train(
        corpus / "train.ja", corpus / "train.en", tmp_path, system=system, tune=False
    )
    given, glossary = (model, corpus / "test.ja"), {"は": "as for"}
    local = reorderkit.translate(*given, glossary=glossary)
    assert "as for" in " ".join(local)
    assert reorderkit.translate(*given, glossary=glossary, scheduler=dask.address) == local


def test_no_logger_of_dask_shows_a_traceback(tmp_path, dask):
    dask.add_workers()
    program = f"""
        import logging, pathlib
        from reorderkit.runtime.cluster import connect
        with connect({dask.address!r}, pathlib.Path({str(tmp_path)!r})):
            for name in "distributed.client", "distributed.batched":
                logging.getLogger(name).warning("closed", exc_info=OSError())
                logging.getLogger(name).warning("news")
    """
    command = [sys.executable, "-c", textwrap.dedent(program)]
    errors = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert (errors.count("closed"), errors.count("news")) == (0, 2)


def test_a_scheduler_that_dies_costs_no_finished_step(corpus, model, tmp_path, monkeypatch, dask):
    dask.add_workers()
    command = ["ablate", corpus, "--source=ja", "--target=en", "--system=distortion", "--out=out"]
    arguments = [*COMMAND, *map(str, command), "--scheduler", dask.address]
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any(tmp_path.glob("out/steps/phrase_table-*")):
            time.sleep(0.01)
        dask.client.close()
        dask.scheduler.kill()
        errors = process.communicate(timeout=120)[1]
    assert "Traceback" not in errors, errors
    assert f"error: the Dask scheduler at '{dask.address}' has gone" in errors
    (record,) = tmp_path.glob("out/steps/phrase_table-*/step.json")
    written = record.stat().st_mtime_ns
    assert run(*command, "--rounds=0", cwd=tmp_path).returncode == 0
    assert record.stat().st_mtime_ns == written

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "PATIENCE", 1)
    with pytest.raises(ReorderkitError, match="there is no Dask scheduler at"):
        reorderkit.translate(model, ["a"], scheduler=dask.address)
