"""A worker's log messages, passed on through a file, which works on a cluster too."""

import contextlib
import json
import logging
import threading
from collections.abc import Iterator
from pathlib import Path

from reorderkit.runtime.mapped import remove
from reorderkit.runtime.progress import log


class Notices:
    """The main process' end. The file exists for as long as its step runs."""

    def __init__(self, path: Path) -> None:
        self.path, self._relayed = path, 0
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()

    def relay(self) -> None:
        """Log the messages that have arrived since the last call."""
        *lines, _unfinished = self.path.read_bytes().split(b"\n")
        for line in lines[self._relayed :]:
            log.log(*json.loads(line))
        self._relayed = len(lines)

    def close(self) -> None:
        remove(self.path)


@contextlib.contextmanager
def noting_in(path: Path, only_this_thread: bool = False) -> Iterator[None]:
    """The worker's end: within the block, log messages are appended to the file."""
    thread = threading.get_ident()

    class Appender(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread or not only_this_thread:
                with contextlib.suppress(OSError), path.open("a") as file:
                    print(json.dumps([record.levelno, record.getMessage()]), file=file)

    log.addHandler(handler := Appender())
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
