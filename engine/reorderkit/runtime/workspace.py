"""The one object through which training, tuning and decoding spread their work."""

import contextlib
import sys
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import numpy as np

from reorderkit.runtime import files
from reorderkit.runtime.mapped import Mapping, delete_file, release, remove
from reorderkit.runtime.progress import log
from reorderkit.runtime.threads import ordered_map, thread_count
from reorderkit_core import Array

if TYPE_CHECKING:
    from reorderkit.runtime.cluster import Cluster

Item = TypeVar("Item")
Result = TypeVar("Result")

MEMORY_PER_THREAD = 512 << 20


@attrs.frozen(eq=False)
class Workspace:
    cores: int = attrs.field(default=None, converter=thread_count, alias="jobs")
    scratch: Path | None = None
    """With a folder, counts and tables are kept on disk."""
    cluster: "Cluster | None" = None
    running: Path | None = None
    """In a worker process: a folder with a file for each step that is running on this machine."""
    _spilled: list[Array] = attrs.field(factory=list, init=False)

    @property
    def jobs(self) -> int:
        """How many threads may run now. The steps that run side by side share the cores."""
        steps = len([*self.running.iterdir()]) if self.running else 1
        return max(1, self.cores // max(1, steps))

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], batch: int = 1
    ) -> Iterator[Result]:
        """Like `map`, on threads or a cluster, whose workers take `batch` items at a time."""
        if self.cluster is None:
            return ordered_map(function, items, self.jobs)
        return self.cluster.map(function, items, batch, self.new_file())

    def __reduce__(self) -> tuple[Any, ...]:
        """A workspace that is sent to a cluster's worker becomes one thread with the same
        scratch."""
        return Workspace, (1, self.scratch)

    def new_file(self) -> Path:
        assert self.scratch is not None
        return self.scratch / uuid.uuid4().hex

    def joined(
        self, parts: Iterable[Sequence[Array]], offsets: Collection[int] = ()
    ) -> list[Array]:
        """Each column of the parts, end to end. The columns in `offsets` count on from 0."""
        columns: list[_Column] = []
        for part in parts:
            columns = columns or [_Column(self.scratch and self.new_file()) for _ in part]
            for n, (column, array) in enumerate(zip(columns, part, strict=True)):
                column.add(array[1:] + column.last[-1] if n in offsets and column.rows else array)
        arrays = [column.whole() for column in columns]
        self._spilled.extend(arrays if self.scratch else ())
        return arrays

    def discard(self, *arrays: Array) -> None:
        """Free the disk of spilled arrays that are done with.

        One that is still in use stays readable, and is saved or sent by value from now on.
        """
        for array in arrays:
            if any(array is spilled for spilled in self._spilled):
                delete_file(array)
        self._spilled[:] = [kept for kept in self._spilled if not any(kept is a for a in arrays)]

    def release(self) -> None:
        """Call after a pass over spilled arrays, so that they stop counting as memory."""
        for array in self._spilled:
            release(array)


class _Column:
    def __init__(self, path: Path | None) -> None:
        self.path, self.rows = path, 0
        self.parts: list[Array] = []
        self.last: Array = np.empty(0)

    def add(self, array: Array) -> None:
        self.last = array[-1:].copy() if len(array) or not self.rows else self.last
        self.rows += len(array)
        if self.path is None:
            self.parts.append(array)
        else:
            with files.naming(self.path), self.path.open("ab") as file:
                file.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)

    def whole(self) -> Array:
        if self.path is not None:
            return Mapping(self.path, 0, self.last.dtype, (self.rows, *self.last.shape[1:])).open()
        parts, self.parts = self.parts, []
        return np.concatenate(parts)


@contextlib.contextmanager
def open_workspace(
    jobs: int | None, memory: int | None, scheduler: str | None, output: Path | None
) -> Iterator[Workspace]:
    """The workspace that `Resources` describes. `memory` is in bytes."""
    jobs = thread_count(jobs)
    if memory is not None:
        jobs = max(1, min(jobs, memory // MEMORY_PER_THREAD))
    with contextlib.ExitStack() as stack:
        if output is not None:  # Translating makes no use of BLAS, and must start at once.
            stack.enter_context(_one_blas_thread())
        if memory is None and scheduler is None:
            yield Workspace(jobs)
            return
        scratch = files.draft_beside((output or Path(uuid.uuid4().hex)).resolve(), "scratch")
        remove(scratch)
        scratch.mkdir(parents=True)
        stack.callback(remove, scratch)
        cluster = None
        if scheduler is not None:
            from reorderkit.runtime.cluster import connect

            cluster = stack.enter_context(connect(scheduler, scratch))
        yield Workspace(jobs, scratch, cluster)
    if memory is not None and (peak := _peak_memory()) > memory:
        log.warning(
            f"this run took {peak / 2**30:.1f} GB, more than --memory: the text, the language "
            "model and a classifier's examples must each fit into memory whole."
        )


def _one_blas_thread() -> contextlib.AbstractContextManager[object]:
    """Limit BLAS to one thread, because the run's own threads take all of its cores."""
    from threadpoolctl import threadpool_limits

    limits: contextlib.AbstractContextManager[object] = threadpool_limits(1, "blas")
    return limits


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
