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
from reorderkit import ReorderkitError
from reorderkit.work import cluster, shards
from samples import COMMAND, contents, lines_of, random_pairs, run, train_on, write
from test_crashes import outcome
from test_plugin_checks import FILE


@pytest.mark.parametrize("system", ["reordering_graph+zens_ney", "hpb_ext"])
def test_small_shards_on_disk_give_the_same_bytes(tmp_path, monkeypatch, system):
    pairs = random_pairs(1, 60)
    monkeypatch.setattr(shards, "BATCH_SENTENCES", 16)
    train_on(pairs, tmp_path / "whole", system=system, jobs=1)
    monkeypatch.setattr(shards, "SHARD_BYTES", 2000)
    train_on(pairs, tmp_path / "spilled", system=system, memory="64G", jobs=3)
    assert contents(tmp_path / "whole") == contents(tmp_path / "spilled")


def test_too_little_memory_is_pointed_out(tmp_path, caplog):
    train_on(random_pairs(1, 5), tmp_path, memory="2M")
    assert "more than --memory" in caplog.text
    with pytest.raises(ReorderkitError, match="a size such as 500M or 4G, not 'lots'"):
        train_on(random_pairs(1, 5), tmp_path, memory="lots")


@pytest.fixture
def dask(tmp_path):
    """A scheduler's address and two workers, all processes of their own on loopback."""
    file, program = tmp_path / "scheduler.json", [sys.executable, "-m", "dask"]
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", file]
    commands = [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1", "--no-nanny"]] * 2]
    processes = [
        subprocess.Popen([*program, *own, *common], stderr=subprocess.DEVNULL, cwd="/")
        for own in commands
    ]
    try:
        with Client(scheduler_file=file, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield json.loads(file.read_text())["address"], processes[1:], client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_local_result(corpus, model, tmp_path, dask):
    address, workers, client = dask
    sides = corpus / "train.ja", corpus / "train.en"
    reorderkit.train(*sides, tmp_path / "model", scheduler=address)
    assert contents(tmp_path / "model") == contents(model)
    done = run("translate", model, corpus / "train.ja", "--scheduler", address, cwd=tmp_path)
    assert done.stdout.splitlines() == reorderkit.translate(model, lines_of(corpus / "train.ja"))

    file = write(tmp_path / "mine.py", [textwrap.dedent(FILE)])
    command = ["ablate", corpus, "--source=ja", "--target=en", "--rounds=3", "--plugin", file]
    command += ["--system=mine", "--system=zens_ney", "--system=hpb_ext", "--out"]
    run(*command, tmp_path / "local")
    arguments = [*COMMAND, *map(str, command), "remote", "--scheduler", address]
    with subprocess.Popen(arguments, cwd=tmp_path) as process:
        while process.poll() is None and not list(tmp_path.glob("remote/systems/*/trained")):
            time.sleep(0.02)
        busy = next(worker for worker, tasks in client.processing().items() if tasks)
        (victim,) = client.run(os.getpid, workers=[busy]).values()
        assert victim in [worker.pid for worker in workers]
        os.kill(victim, signal.SIGKILL)
    assert process.returncode == 0
    assert outcome(tmp_path / "remote") == outcome(tmp_path / "local")
    assert not list(tmp_path.rglob("*.reorderkit-scratch"))


def test_no_scheduler(model, tmp_path, monkeypatch, dask):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cluster, "PATIENCE", 1)
    address, _, client = dask
    client.shutdown()
    with pytest.raises(ReorderkitError, match="there is no Dask scheduler at"):
        reorderkit.translate(model, ["a"], scheduler=address)
