"""Arrays that are backed by a file. They are copied and shipped without being read into memory."""

import mmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from reorderkit_core import Array


class Mapping(NamedTuple):
    path: Path
    offset: int
    dtype: np.dtype[np.generic]
    shape: tuple[int, ...]

    def open(self) -> Array:
        if 0 in self.shape:
            return np.empty(self.shape, self.dtype)
        # Copy-on-write, because numba would compile every kernel again for read-only arrays.
        return np.asarray(np.memmap(self.path, self.dtype, "c", self.offset, self.shape))


def mapping_of(array: Array) -> Mapping | None:
    """Where the array lies, if it is the whole of what was mapped."""
    base = array.base
    if not isinstance(base, np.memmap) or not isinstance(base.base, mmap.mmap):
        return None
    if (base.shape, base.strides, base.dtype) != (array.shape, array.strides, array.dtype):
        return None
    return Mapping(Path(str(base.filename)), base.offset, array.dtype, array.shape)


def release(array: Array) -> None:
    """Hand back the pages that reading a mapped array has brought in."""
    pages = getattr(array.base, "base", None)
    if isinstance(pages, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        pages.madvise(mmap.MADV_DONTNEED)
