"""Running the steps of a store, each as soon as the steps that it needs are finished.

Steps run side by side in worker processes, or on a Dask cluster. They run one by one in this
process if there is one core, a limit on memory, or too little work to pay for starting workers.
"""

import concurrent.futures
import contextlib
import functools
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from reorderkit.runtime import files, progress
from reorderkit.runtime.mapped import remove
from reorderkit.runtime.notices import Notices, noting_in
from reorderkit.runtime.processes import Processes, ShippingError
from reorderkit.runtime.quota import free_memory
from reorderkit.runtime.store import Step, Store
from reorderkit.runtime.workspace import Workspace

MIN_SECONDS_FOR_WORKERS = 20
"""Below this estimate of all waiting steps, starting worker processes costs more than it saves."""
BYTES_PER_WORKER, BYTES_PER_WORD = 1 << 30, 200
"""A rough bound on a worker's memory: a fixed part, and a part for each word of the corpus."""
_POLL_SECONDS = 0.1


@attrs.frozen(eq=False)
class _Running:
    future: concurrent.futures.Future[Any]
    notices: Notices
    cleanup: contextlib.ExitStack


class Executor(contextlib.ExitStack):
    """A context manager. At its end, steps that are still running are stopped."""

    def __init__(self, store: Store, work: Workspace, corpus_words: int = 0) -> None:
        super().__init__()
        self.store, self.work = store, work
        self.scratch = files.draft_beside(store.folder / "executor", "scratch")
        fitting = free_memory() // (BYTES_PER_WORKER + BYTES_PER_WORD * corpus_words)
        self.processes = 1 if work.scratch else min(work.cores, fitting)
        """The most worker processes. With fewer than 2, none are started."""
        self.waiting: dict[Path, Step] = {}
        """Steps that have not begun. Each stands after those that it needs."""
        self._running: dict[Path, _Running] = {}
        self._unshippable: set[Path] = set()
        self._pool = Processes()
        remove(self.scratch)
        self.callback(self._stop)

    def start(self, *steps: Path) -> None:
        """Queue these steps and all that they need. They begin during a call of `run`."""
        for step in steps:
            if not (self._is_pending(step) or step.is_dir()):
                self.start(*self.store.steps[step].needs)
                self.waiting[step] = self.store.steps[step]

    def run(self, *steps: Path) -> None:
        """Return when these steps are finished. Other queued steps may still be running then."""
        self.start(*steps)
        while any(map(self._is_pending, steps)):
            waiting = self.waiting.values()
            ready = [step for step in waiting if not any(map(self._is_pending, step.needs))]
            slots = self._slots(len(ready))
            if own := [step for step in ready if not slots or step.folder in self._unshippable]:
                self.waiting.pop(own[0].folder).run(self.work)
                continue
            for step in self._most_urgent(ready)[: max(0, slots - len(self._running))]:
                self._submit(self.waiting.pop(step.folder))
            self._collect()

    def _is_pending(self, step: Path) -> bool:
        return step in self.waiting or step in self._running

    def _slots(self, ready: int) -> int:
        """How many steps may run on workers now. With 0, the next step runs in this process."""
        if cluster := self.work.cluster:
            # Too few steps would leave workers idle. A step that runs here spreads its batches.
            threads = max(1, cluster.threads)
            return threads if self._running or ready >= threads else 0
        seconds = sum(step.seconds for step in self.waiting.values())
        is_worthwhile = ready > 1 and seconds >= MIN_SECONDS_FOR_WORKERS
        has_workers = self._pool.has_started or (is_worthwhile and self.processes > 1)
        return self.processes if has_workers else 0

    def _most_urgent(self, ready: list[Step]) -> list[Step]:
        """Sorted by the longest chain of work that each step starts: its critical path."""
        later = dict.fromkeys(self.waiting, 0.0)
        for step in reversed(self.waiting.values()):
            for need in later.keys() & step.needs:
                later[need] = max(later[need], later[step.folder] + step.seconds)
        return sorted(ready, key=lambda step: -step.seconds - later[step.folder])

    def _submit(self, step: Step) -> None:
        cleanup = contextlib.ExitStack()
        notices = Notices(self.scratch / "running" / step.folder.name)
        cleanup.callback(notices.close)
        cleanup.enter_context(progress.task(step.label))
        future: concurrent.futures.Future[Any]
        if self.work.cluster:
            threads = concurrent.futures.ThreadPoolExecutor(1)
            on_cluster = functools.partial(_run_on_cluster, step, self.work)
            future = threads.submit(lambda: list(self.work.map(on_cluster, [notices.path])))
            threads.shutdown(wait=False)
        else:
            task = functools.partial(_run_in_process, step, self.work.cores, notices.path)
            future = self._pool.submit(task, self.scratch / uuid.uuid4().hex)
        self._running[step.folder] = _Running(future, notices, cleanup)

    def _collect(self) -> None:
        """Wait a moment, show the workers' messages, and raise the error of any failed step."""
        futures = [running.future for running in self._running.values()]
        done, _ = concurrent.futures.wait(futures, _POLL_SECONDS, "FIRST_COMPLETED")
        for step, running in list(self._running.items()):
            running.notices.relay()
            if running.future in done:
                self._running.pop(step).cleanup.close()
                try:
                    self._pool.result(running.future)
                except ShippingError:
                    self._unshippable.add(step)
                    self.waiting = {step: self.store.steps[step]} | self.waiting

    def _stop(self) -> None:
        self._pool.kill()
        for running in self._running.values():
            running.cleanup.close()
        remove(self.scratch)


@contextlib.contextmanager
def temporary_executor(jobs: int | None) -> Iterator[Executor]:
    """For a command that keeps none of its steps."""
    with (
        tempfile.TemporaryDirectory(prefix="reorderkit-", ignore_cleanup_errors=True) as folder,
        Executor(Store(Path(folder)), Workspace(jobs)) as executor,
    ):
        yield executor


def _run_on_cluster(step: Step, work: Workspace, notices: Path) -> None:
    with noting_in(notices, only_this_thread=True):
        step.run(work)


def _run_in_process(step: Step, cores: int, notices: Path) -> None:
    with noting_in(notices):
        step.run(Workspace(cores, running=notices.parent))
