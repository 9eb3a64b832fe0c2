"""Keeping two runs out of one folder."""

import contextlib
import errno
from collections.abc import Iterator
from pathlib import Path

from reorderkit.runtime import files
from reorderkit_core import ReorderkitError

_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextlib.contextmanager
def locked(folder: Path, waits: bool = False, lock: Path | None = None) -> Iterator[None]:
    """Hold the folder's lock, which the operating system frees if this process is killed.

    If another process holds it, that is an error, unless this one `waits`. The file that is locked
    lies beside the folder, unless `lock` names another.
    """
    from filelock import FileLock, Timeout

    lock = lock or files.draft_beside(folder.resolve(), "lock")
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
