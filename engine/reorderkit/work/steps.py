"""Steps that survive a crash. Each keeps a record of its inputs, and is redone if they change."""

import contextlib
import json
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from reorderkit import files
from reorderkit_core import ReorderkitError

RECORD = "inputs.json"


def run_step(folder: Path, inputs: dict[str, Any], work: Callable[[Path], object]) -> None:
    """Have `work` fill the folder, unless it is already filled from the same inputs."""
    files.recover(folder)
    record = folder / RECORD
    if not record.is_file() or files.read_json(record) != json.loads(json.dumps(inputs)):
        with files.replacing(folder) as draft:
            work(draft)
            files.write_json(draft / RECORD, inputs)


@contextlib.contextmanager
def steps_towards(folder: Path) -> Iterator[Path]:
    """A place beside `folder` for the steps on the way to it. It goes when the block ends well."""
    steps = files.draft_beside(folder.resolve(), "steps")
    yield steps
    shutil.rmtree(steps, ignore_errors=True)


@contextlib.contextmanager
def locked(lock: Path, folder: Path) -> Iterator[None]:
    """Keep other runs out of the folder. The system frees the lock of a run that is killed."""
    from filelock import FileLock, Timeout

    lock.parent.mkdir(parents=True, exist_ok=True)
    held = FileLock(lock, timeout=0)
    try:
        held.acquire()
    except Timeout as error:
        raise ReorderkitError(
            f"another run is working on {folder}. Wait for it, or name another folder."
        ) from error
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            lock.unlink()
        held.release()


@contextlib.contextmanager
def working_on(folder: Path) -> Iterator[Path]:
    """Lock a model folder, and yield the place for its steps."""
    with (
        locked(files.draft_beside(folder.resolve(), "lock"), folder),
        steps_towards(folder) as steps,
    ):
        yield steps
