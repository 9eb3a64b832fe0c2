import errno

import filelock
import loky
import pytest

import reorderkit
from reorderkit.runtime import quota
from reorderkit_core import ReorderkitError

MB = 1 << 20


@pytest.fixture(autouse=True)
def _outside_any_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(quota, "CGROUPS", tmp_path)
    monkeypatch.setattr(quota, "MEMBERSHIP", tmp_path / "membership")
    for name in ("CPUS_PER_TASK", "CPUS_ON_NODE", "MEM_PER_NODE", "MEM_PER_CPU"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)


@pytest.mark.parametrize(
    ("line", "top", "limit", "in_use"),
    [
        ("0::/job/step", "", "memory.max", "anon"),
        ("4:memory:/job/step", "memory", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_the_tightest_memory_limit_above_the_process(tmp_path, line, top, limit, in_use):
    (tmp_path / "membership").write_text(f"5:cpu:/other\n{line}\n")
    for group, most in (("job/step", "max"), ("job", 100 * MB), ("", 900 * MB)):
        (folder := tmp_path / top / group).mkdir(parents=True, exist_ok=True)
        (folder / limit).write_text(f"{most}\n")
        (folder / "memory.stat").write_text(f"file {50 * MB}\n{in_use} {30 * MB}\n")
    assert quota.free_memory() == 70 * MB


def test_slurms_share_of_a_node(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 64)
    assert quota.available_cores.__wrapped__() == 64
    assert quota.free_memory() > 0
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "3")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "1")
    assert (quota.available_cores.__wrapped__(), quota.free_memory()) == (3, 0)


@pytest.mark.parametrize("error", [OSError(errno.ENOLCK, "No locks"), NotImplementedError()])
def test_a_file_system_without_locks(tmp_path, monkeypatch, error):
    def acquire(*_):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    with pytest.raises(ReorderkitError, match=r"has no file locks.*local disk"):
        reorderkit.train(["a"], ["b"], tmp_path / "model")
