"""Steps that survive a crash. Each keeps a record of its inputs, and is redone if they change.

The engine is one of those inputs, so no result rests on the steps of two versions.
"""

import contextlib
import errno
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from reorderkit.runtime import files
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.mapped import remove
from reorderkit_core import ReorderkitError

RECORD = "inputs.json"
_ENGINE = "engine"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def run_step(folder: Path, inputs: dict[str, Any], work: Callable[[Path], object]) -> None:
    """Have `work` fill the folder, unless it is already filled from the same inputs."""
    files.recover(folder)
    record, inputs = folder / RECORD, inputs | {_ENGINE: engine_checksum()}
    if not record.is_file() or files.read_json(record) != json.loads(json.dumps(inputs)):
        with files.replacing(folder) as draft:
            work(draft)
            files.write_json(draft / RECORD, inputs)


def finished_steps(parent: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The folders in `parent` that this engine has filled, each with its inputs."""
    for record in sorted(parent.glob(f"*/{RECORD}")):
        inputs = {} if files.is_draft(record.parent) else files.read_json(record)
        if inputs.pop(_ENGINE, None) == engine_checksum():
            yield record.parent, inputs


@contextlib.contextmanager
def steps_towards(folder: Path) -> Iterator[Path]:
    """A place beside `folder` for the steps on the way to it. It goes when the block ends well."""
    steps = files.draft_beside(folder.resolve(), "steps")
    yield steps
    remove(steps)


@contextlib.contextmanager
def locked(lock: Path, folder: Path, waits: bool = False) -> Iterator[None]:
    """Keep other runs out of the folder. The system frees the lock of a run that is killed."""
    from filelock import FileLock, Timeout

    lock.parent.mkdir(parents=True, exist_ok=True)
    held = FileLock(lock, timeout=-1 if waits else 0)
    try:
        held.acquire()
    except Timeout as error:
        raise ReorderkitError(
            f"another run is working on {folder}. Wait for it, or name another folder."
        ) from error
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
        raise ReorderkitError(
            f"the file system of {folder} has no file locks, as with NFS or Lustre that is mounted "
            "without them, so two runs could damage each other's work there. Name a folder on a "
            "local disk, and copy the result afterwards."
        ) from error
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            lock.unlink()
        held.release()


def in_turn(folder: Path) -> contextlib.AbstractContextManager[None]:
    """Wait for others who work on the folder, such as a worker whose scheduler has gone."""
    return locked(files.draft_beside(folder, "lock"), folder, waits=True)


@contextlib.contextmanager
def working_on(folder: Path) -> Iterator[Path]:
    """Lock a model folder, and yield the place for its steps."""
    with (
        locked(files.draft_beside(folder.resolve(), "lock"), folder),
        steps_towards(folder) as steps,
    ):
        yield steps
