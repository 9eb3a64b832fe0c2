"""Running a function over items on dask.distributed.

The function, with all that it is bound to, is written once to the scratch folder, which the
workers must see under the same path. So a lost worker takes nothing with it but its tasks, which
Dask runs again.
"""

import asyncio
import contextlib
import functools
import itertools
import logging
import pickle
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import attrs

from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.progress import log
from reorderkit.runtime.shipping import received, ship
from reorderkit.runtime.threads import ordered_map
from reorderkit_core import ReorderkitError

Item = TypeVar("Item")
Result = TypeVar("Result")

PATIENCE = 20
"""Seconds to wait for the scheduler."""
_STALLS = 2
"""The run ends if all workers are found paused this many times in a row."""
_KEPT = "Finished steps are kept: the same command goes on from them."


@attrs.frozen(eq=False)
class Cluster:
    client: Any
    address: str

    @property
    def threads(self) -> int:
        with self._watching():
            return sum(self.client.nthreads().values())

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], batch: int, path: Path
    ) -> Iterator[Result]:
        with path.open("wb") as file:
            ship(function, file)

        def remote(chunk: list[Item]) -> list[Result]:
            packed = pickle.dumps(chunk)  # Or Dask would look for tasks of its own in the items.
            results: list[Result] = pickle.loads(self._ask(str(path), packed))
            return results

        remaining = iter(items)
        batches = iter(lambda: list(itertools.islice(remaining, batch)), [])
        for results in ordered_map(remote, batches, 2 * max(2, self.threads)):
            yield from results
        path.unlink()

    def require_workers(self, scratch: Path) -> None:
        """Wait for a worker, and check all. Workers that join later are checked by their first
        task."""
        if not self.threads:
            log.info("Waiting for a Dask worker to join.")
        with self._watching():
            self.client.wait_for_workers(1)
            faults = self.client.run(_worker_task(), _identity(), str(scratch), None)
        for worker, (fault, _) in faults.items():
            if fault:
                raise ReorderkitError(f"the Dask worker {worker} {fault}")

    def _ask(self, pickle_file: str, items: bytes) -> bytes:
        with self._watching():
            future, has_told = (
                self.client.submit(_worker_task(), _identity(), pickle_file, items, pure=False),
                False,
            )
            stalls = 0
            while not _is_done(future):
                if not (self.client.nthreads() or has_told):
                    has_told = True
                    log.warning("all Dask workers have gone. Waiting for one to join.")
                stalls = stalls + 1 if self._is_paused() else 0
                if stalls == _STALLS:
                    raise _TaskError from ReorderkitError(
                        "all Dask workers have paused for lack of memory, in which Dask counts "
                        f"mapped tables. Start them with --memory-limit 0, or a larger one. {_KEPT}"
                    )
            if future.status == "error":
                raise _TaskError from future.exception()
            fault, answer = future.result()
        if fault:
            raise ReorderkitError(f"a Dask worker {fault} {_KEPT}")
        return bytes(answer)

    def _is_paused(self) -> bool:
        """Whether all workers are paused. Dask counts mapped tables as memory, so they stay so."""

        def is_idle(dask_worker: Any) -> bool:
            return dask_worker.status.name == "paused" and not dask_worker.state.executing_count

        answers = self.client.run(is_idle, on_error="ignore")
        return bool(answers) and all(answers.values())

    @contextlib.contextmanager
    def _watching(self) -> Iterator[None]:
        """Tells a task's own error from the loss of the scheduler, which has many forms."""
        from distributed import KilledWorker

        try:
            yield
        except _TaskError as wrapper:
            error = wrapper.__cause__
            if isinstance(error, KilledWorker):
                cause = "one task ended several Dask workers in turn. Give them more memory."
                raise ReorderkitError(f"{cause} {_KEPT}") from error
            raise error or wrapper from None
        except (Exception, asyncio.CancelledError) as error:
            raise ReorderkitError(
                f"the Dask scheduler at '{self.address}' has gone ({type(error).__name__}). {_KEPT}"
            ) from error


class _TaskError(Exception):
    pass


@contextlib.contextmanager
def connect(address: str, scratch: Path) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError as error:
        raise ReorderkitError("--scheduler needs Dask: pip install 'reorderkit[dask]'") from error
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReorderkitError(
            f"there is no Dask scheduler at '{address}' ({error}). Start one with `dask scheduler`."
        ) from error
    # Several of Dask's loggers give a traceback when the scheduler has gone. They share a handler,
    # unless the program has its own. Then only the client's logger, the loudest, is filtered.
    filtered = [logging.getLogger("distributed.client"), *logging.getLogger("distributed").handlers]
    for filterer in filtered:
        filterer.addFilter(_is_news)
    try:
        cluster = Cluster(client, address)
        cluster.require_workers(scratch)
        yield cluster
    finally:
        with contextlib.suppress(Exception):
            client.close()
        for filterer in filtered:
            filterer.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _is_done(future: Any) -> bool:
    with contextlib.suppress(TimeoutError):
        future.exception(timeout=PATIENCE)
    return bool(future.done())


@functools.cache
def _identity() -> str:
    return f"{version('reorderkit')} (engine {engine_checksum()})"


def _worker_task() -> Callable[[str, str, bytes | None], tuple[str, bytes]]:
    """What a worker runs. It gives what is wrong with the worker, or else the results.

    An inner function travels whole. So neither the scheduler nor a worker needs reorderkit to
    read it, and Dask, which hangs at a task that it cannot read, never meets one.
    """

    def task(identity: str, path: str, items: bytes | None) -> tuple[str, bytes]:
        import importlib
        import os

        remedy = f"Install reorderkit {identity} on every machine."
        try:
            module = importlib.import_module("reorderkit.runtime.cluster")
        except Exception as error:
            return f"cannot import reorderkit ({error}). {remedy}", b""
        if (found := module._identity()) != identity:
            return f"has reorderkit {found}. {remedy}", b""
        if not os.path.exists(path):
            return f"cannot see {path}. Work in a folder that all machines mount there.", b""
        return ("", b"") if items is None else module._run(path, items)

    return task


@functools.lru_cache(maxsize=2)
def _unpack(pickle_file: str) -> Any:
    with open(pickle_file, "rb") as file:
        return received(file)


def _run(pickle_file: str, items: bytes) -> tuple[str, bytes]:
    import cloudpickle

    try:
        function = _unpack(pickle_file)
    except ImportError as error:
        return f"lacks a plugin's code ({error}). Install it on every machine.", b""
    return "", cloudpickle.dumps(list(map(function, pickle.loads(items))))
