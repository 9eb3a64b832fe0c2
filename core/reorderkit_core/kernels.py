"""Decorators for numba code, with a cache that notices changes in imported files.

numba checks only the file that defines a function, so an edit to a function that it calls from
another file would leave stale machine code in use. Here the cache folder is named after the
sources of the module and of all the reorderkit modules that it imports.
"""

import functools
import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_IMPORT = re.compile(rb"^from (reorderkit[\w.]*) import", re.MULTILINE)
_CONFIG: Any = numba.config
_CONFIG_LOCK = threading.Lock()


def kernel(function: Function) -> Function:
    """Compile on first call, keep the machine code on disk, and run without the GIL."""
    if not _source(function.__module__):
        # Typed at a prompt or in a notebook: there is no file to tie a cache to.
        return cast(Function, numba.njit(nogil=True)(function))
    with _CONFIG_LOCK:
        configured = _CONFIG.CACHE_DIR
        root = configured or platformdirs.user_cache_dir("reorderkit")
        _CONFIG.CACHE_DIR = os.path.join(root, _fingerprint(function.__module__))
        try:
            return cast(Function, numba.njit(cache=True, nogil=True)(function))
        except RuntimeError:
            # No folder is writable, so every run compiles.
            return cast(Function, numba.njit(nogil=True)(function))
        finally:
            _CONFIG.CACHE_DIR = configured


def inlined(function: Function) -> Function:
    """A small function for kernels to call in hot loops. It may not allocate or return arrays.

    In return it is inlined, and passing arrays to it costs no reference counts.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, register_jitable(**options)(function))


def subroutine(function: Function) -> Function:
    """A function for kernels to call that may allocate. It compiles faster than a kernel."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True)(function))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """In a kernel, start to load `array.flat[index]`, so that the wait overlaps other work.

    An index out of bounds does no harm.
    """

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        data = context.make_array(array)(context, builder, values[0]).data
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        address = builder.bitcast(builder.gep(data, [values[1]]), pointer)
        builder.call(function, [address, number(0), number(3), number(1)])  # Read, keep, data.

    return numba.types.void(array, index), generate


@functools.cache
def _source(module: str) -> bytes:
    path = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    return path.read_bytes() if path.is_file() else b""


@functools.cache
def _fingerprint(module: str) -> str:
    modules, pending = set(), [module]
    while pending:
        name = pending.pop()
        if name not in modules:
            modules.add(name)
            pending += [found.decode() for found in _IMPORT.findall(_source(name))]
    # numba's own cache key leaves out whether bounds are checked.
    digest = hashlib.sha256(b"checked" if _CONFIG.BOUNDSCHECK else b"unchecked")
    for name in sorted(modules):
        digest.update(_source(name))
    return digest.hexdigest()[:16]
