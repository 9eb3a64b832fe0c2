"""Progress bars and notices on standard error. The library is silent unless they are asked for."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.progress import Progress

log = logging.getLogger("reorderkit")

COMPILING = "Compiling for this machine. That takes up to a minute, and only once."

_display: "Progress | None" = None


@contextlib.contextmanager
def show_progress(quiet: bool = False, bars: bool = True) -> Iterator[None]:
    """Show notices, and on a terminal also progress bars, within a `with` block.

    With `quiet`, only warnings are shown. With `bars=False`, the bars are left out.
    """
    from numba.core import event

    handler = _Notices()
    level, propagate = log.level, log.propagate
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    log.propagate = False
    try:
        with (
            event.install_listener("numba:compile", _compile_notice()),
            _bars() if bars and not quiet and sys.stderr.isatty() else contextlib.nullcontext(),
        ):
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate


@contextlib.contextmanager
def task(description: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """A bar for the length of the block. Call what it yields after each of `total` steps."""
    display = _display
    if display is None:
        yield lambda steps=1: None
        return
    number = display.add_task(description, total=total)
    try:
        yield lambda steps=1: display.advance(number, steps)
    finally:
        display.remove_task(number)


@contextlib.contextmanager
def _bars() -> Iterator[None]:
    from rich import progress
    from rich.console import Console

    global _display
    _display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    try:
        with _display:
            yield
    finally:
        _display = None


class _Notices(logging.Handler):
    """Prints log messages. A warning is printed once, though every fold may meet its cause."""

    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING or message == COMPILING:
            if message in self._warned:
                return
            self._warned.add(message)
        if record.levelno >= logging.WARNING:
            message = f"warning: {message}"
        print(message, file=sys.stderr, flush=True)


def _compile_notice() -> Any:
    """A listener that explains the first wait for the compiler."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: Any) -> None:
            if not self.told:
                self.told = True
                log.info(COMPILING)

        def on_end(self, _: Any) -> None:
            pass

    return Listener()
