"""Processes that work ahead of this one, at what can use only one core.

A helper only fills a store that this process looks in. So if it fails, the work is done here as
usual, and the fault is told here.
"""

import contextlib
import io
import json
import logging
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator

from reorderkit.runtime.progress import log
from reorderkit.runtime.shipping import received, ship

Helper = subprocess.Popen[bytes]

_helpers: list[Helper] = []


def at_work() -> int:
    return sum(helper.poll() is None for helper in _helpers)


@contextlib.contextmanager
def helping(task: Callable[[], object]) -> Iterator[Helper | None]:
    """Its notices are shown as ours. It ends with the block at the latest."""
    shipped, pipe = io.BytesIO(), subprocess.PIPE
    try:
        ship(task, shipped)
        command = [sys.executable, "-P", "-c", f"import {__name__} as helpers; helpers.serve()"]
        helper = subprocess.Popen(command, 0, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except Exception:  # A plugin may hold anything, and pickling it may raise anything.
        yield None
        return
    relay = threading.Thread(target=_relay, args=(helper, shipped), daemon=True)
    with helper:
        relay.start()
        _helpers.append(helper)
        try:
            yield helper
        finally:
            _helpers.remove(helper)
            helper.kill()
            relay.join()


def _relay(helper: Helper, shipped: io.BytesIO) -> None:
    assert helper.stdin is not None
    assert helper.stdout is not None
    with contextlib.suppress(OSError, ValueError):
        shipped.seek(0)
        shutil.copyfileobj(shipped, helper.stdin)
        shipped.close()
        for line in helper.stdout:
            log.log(*json.loads(line))


def serve() -> None:
    """The helper's side. Its input closes when the other process ends, even by a kill."""
    notices, given = os.fdopen(os.dup(1), "w"), os.fdopen(os.dup(0), "rb")
    os.dup2(2, 1)  # What a plugin prints is no notice.

    class Notices(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            print(json.dumps([record.levelno, record.getMessage()]), file=notices, flush=True)

    def end_with_input() -> None:
        given.read()
        os._exit(1)

    log.addHandler(Notices())
    log.setLevel(logging.INFO)
    task = received(given)
    threading.Thread(target=end_with_input, daemon=True).start()
    task()
    os._exit(0)
