"""Work on several threads, with results in the order of the input."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from reorderkit.runtime.quota import available_cores
from reorderkit_core import ReorderkitError

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD_PER_THREAD = 16


def thread_count(jobs: int | None) -> int:
    if jobs is None:
        return available_cores()
    if jobs < 1:
        raise ReorderkitError(f"--jobs must be at least 1, not {jobs}.")
    return jobs


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None
) -> Generator[Result, None, None]:
    """Like `map`. A result is yielded once it is ready, even if the next item is slow to come."""
    threads = thread_count(jobs)
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    pending: queue.SimpleQueue[Future[Result] | Exception | None] = queue.SimpleQueue()
    room = threading.Semaphore(threads * _AHEAD_PER_THREAD)

    def feed() -> None:
        try:
            for item in items:
                room.acquire()
                pending.put(pool.submit(function, item))
            pending.put(None)
        except Exception as error:
            pending.put(error)

    threading.Thread(target=feed, daemon=True).start()
    try:
        while (entry := pending.get()) is not None:
            if isinstance(entry, Exception):
                raise entry
            yield entry.result()
            room.release()
    finally:
        pool.shutdown(cancel_futures=True)
        room.release()  # The feeder wakes, finds the pool shut, and ends.
