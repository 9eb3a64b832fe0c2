"""The cores and memory that this process may use, which a container or Slurm may limit."""

import contextlib
import functools
import os
from collections.abc import Iterator
from pathlib import Path

CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_MEMORY_FILES = {
    "": ("memory.max", "anon"),
    "memory": ("memory.limit_in_bytes", "total_rss"),
}
"""By controller, for cgroups of version 2 and 1: the limit's file, and the line of `memory.stat`
that counts the memory in use. Cached files are not counted, because the system can drop them."""


@functools.cache
def available_cores() -> int:
    """The cores that the processor affinity, a container's quota and Slurm allow."""
    from loky import cpu_count

    cores: int = cpu_count()
    return min(cores, _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE") or cores)


def free_memory() -> int:
    """The free bytes within this process' limits. psutil alone reports the host's."""
    import psutil

    amounts = [psutil.virtual_memory().available, *_free_in_cgroups()]
    if megabytes := _slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * available_cores():
        amounts.append((megabytes << 20) - psutil.Process().memory_info().rss)
    return max(0, int(min(amounts)))


def _slurm(name: str) -> int:
    """The value of one of Slurm's variables, or 0 outside a job."""
    value = os.environ.get(f"SLURM_{name}", "")
    return int(value) if value.isdecimal() else 0


def _free_in_cgroups() -> Iterator[int]:
    """What is left of each memory limit on this process' control group and on those above it."""
    for line in MEMBERSHIP.read_text().splitlines() if MEMBERSHIP.exists() else ():
        _, controller, group = line.split(":", 2)
        if controller not in _MEMORY_FILES:
            continue
        limit_file, in_use = _MEMORY_FILES[controller]
        for path in (own := Path(group.lstrip("/")), *own.parents):
            folder = CGROUPS / controller / path
            with contextlib.suppress(OSError, ValueError):  # No such group here, or "max".
                usage = (folder / "memory.stat").read_text().split()
                yield int((folder / limit_file).read_text()) - int(usage[usage.index(in_use) + 1])
