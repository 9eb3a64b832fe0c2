"""Arrays that are backed by a file. They are copied and shipped without being read into memory."""

import contextlib
import errno
import math
import mmap
import shutil
import sys
import weakref
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reorderkit_core import Array, ReorderkitError

MAPPED_FROM = 1 << 20
"""Arrays of at least this many bytes are mapped. Others are read, as a map keeps a file open."""
_NO_RESERVE = getattr(mmap, "MAP_NORESERVE", 0x4000 if sys.platform == "linux" else 0)
_CAUSES = {
    errno.EMFILE: "this process has too many open files. Raise `ulimit -n`, or hold fewer models",
    errno.ENFILE: "the system has too many open files",
    errno.ENOMEM: "there is no address space for it. See `ulimit -v` and vm.overcommit_memory",
    errno.ENODEV: "its file system cannot map files. Copy it to a local disk",
}


class Mapping(NamedTuple):
    path: Path
    offset: int
    dtype: np.dtype[np.generic]
    shape: tuple[int, ...]

    def open(self) -> Array:
        count = math.prod(self.shape)
        if count * self.dtype.itemsize < MAPPED_FROM:
            return np.fromfile(self.path, self.dtype, count, offset=self.offset).reshape(self.shape)
        try:
            with self.path.open("rb") as file:
                pages = _Pages.of(file.fileno())
        except OSError as error:
            if error.errno not in _CAUSES:
                raise
            raise ReorderkitError(f"{self.path} is not opened: {_CAUSES[error.errno]}.") from error
        pages.mapping, pages.path = self, self.path.absolute()
        _open[id(pages)] = pages
        return np.ndarray(self.shape, self.dtype, pages, self.offset)


class _Pages(mmap.mmap):
    mapping: Mapping | None
    path: Path
    leftover: Path | None = None
    """A file or a folder to remove once this is closed."""

    def __del__(self) -> None:
        if self.leftover is not None:
            self.close()
            remove(self.leftover)

    @staticmethod
    def of(file: int) -> "_Pages":
        """Map a file copy-on-write, as numba would compile every kernel again for read-only arrays.

        No memory is set aside for copies, as none are made. So it may be larger than memory.
        """
        if sys.platform == "win32":
            return _Pages(file, 0, access=mmap.ACCESS_COPY)
        return _Pages(file, 0, flags=mmap.MAP_PRIVATE | _NO_RESERVE)


_open: "weakref.WeakValueDictionary[int, _Pages]" = weakref.WeakValueDictionary()


def remove(path: Path) -> None:
    """Remove a file or a folder. On Windows, a mapped file goes only when it is closed."""
    shutil.rmtree(path, ignore_errors=True)
    with contextlib.suppress(OSError):
        path.unlink()
    for pages in mapped_within(path) if path.exists() else ():
        pages.leftover = path


def mapped_within(path: Path) -> list[_Pages]:
    whole = path.absolute()
    still_open = [pages for pages in list(_open.values()) if not pages.closed]
    return [pages for pages in still_open if pages.path.is_relative_to(whole)]


def mapping_of(array: Array) -> Mapping | None:
    """Where on disk a mapped array lies. It is None for any other array, and for a view."""
    return array.base.mapping if isinstance(array.base, _Pages) else None


def delete_file(array: Array) -> None:
    """Delete a mapped array's file. Its space is freed once the array has gone too."""
    if isinstance(array.base, _Pages) and array.base.mapping:
        remove(array.base.mapping.path)
        array.base.mapping = None


def release(array: Array) -> None:
    """Hand back the pages that reading a mapped array has brought in."""
    if isinstance(array.base, _Pages) and hasattr(mmap, "MADV_DONTNEED"):
        array.base.madvise(mmap.MADV_DONTNEED)
