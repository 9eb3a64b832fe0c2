"""Worker processes, from loky. They need no main guard in a script, and end with their parent."""

import functools
import gc
import os
import signal
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path
from typing import Any

from reorderkit.runtime.shipping import received, ship
from reorderkit_core import ReorderkitError

_IDLE_SECONDS = 60
"""After this long without a task, a worker ends and frees its memory."""


class ShippingError(Exception):
    """A task cannot reach a worker, because a plugin holds something that cannot be pickled."""


class Processes:
    """Each worker is a pool of its own, so that only as many start as are needed at once."""

    def __init__(self) -> None:
        self._workers: dict[Any, Future[None]] = {}
        """Each with its latest task."""

    @property
    def has_started(self) -> bool:
        return bool(self._workers)

    def submit(self, task: Callable[[], None], file: Path) -> Future[None]:
        """The task travels through the file, with the plugins that this process has registered."""
        try:
            with file.open("wb") as packed:
                ship(task, packed)
        except Exception:  # Pickling a plugin may raise anything.
            failed = Future[None]()
            failed.set_exception(ShippingError())
            return failed
        idle = (worker for worker, latest in self._workers.items() if latest.done())
        worker = next(idle, None) or _new_worker()
        self._workers[worker] = worker.submit(_work, file, os.getpid())
        return self._workers[worker]

    @staticmethod
    def result(future: Future[None]) -> None:
        try:
            future.result()
        except BrokenExecutor as error:
            raise ReorderkitError(
                "a worker process was killed, most likely for lack of memory. Finished steps are "
                "kept: run the same command with fewer --jobs, or with --memory."
            ) from error

    def kill(self) -> None:
        for worker in self._workers:
            worker.shutdown(kill_workers=True)


def _new_worker() -> Any:
    from loky import ProcessPoolExecutor

    # loky replaces a worker whose memory has grown, as after a large step, and warns of that.
    warnings.filterwarnings("ignore", "A worker (stopped|was restarted) while some jobs")
    return ProcessPoolExecutor(
        1,
        timeout=_IDLE_SECONDS,
        initializer=signal.signal,  # Ctrl-C is the parent's to handle.
        initargs=(signal.SIGINT, signal.SIG_IGN),
        env=dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    )


def _work(file: Path, parent: int) -> None:
    _prepare_worker(parent)
    try:
        with file.open("rb") as packed:
            task = received(packed)
    except Exception as error:
        raise ShippingError from error
    file.unlink()
    task()


@functools.cache
def _prepare_worker(parent: int) -> None:
    import psutil

    def end_with_parent() -> None:
        try:
            psutil.Process(parent).wait()
        finally:
            os._exit(1)

    gc.set_threshold(100_000)  # numba's many objects make the usual setting slow.
    threading.Thread(target=end_with_parent, daemon=True).start()
