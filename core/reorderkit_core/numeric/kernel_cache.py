"""Machine code on disk, in place of numba's own cache. No fault in it costs more than time.

numba checks only the file that defines a function, so an edit to a function that it calls from
another file would leave stale code in use. It also runs damaged code, and stops at a full disk.
Here each signature of a kernel has a file of its own with a checksum, which is named after the
fingerprint of all that goes into its code.
"""

import contextlib
import functools
import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs
import numba
import numpy as np
import platformdirs
from numba.core import compiler, serialize

from reorderkit_core.numeric.fingerprints import OpaqueError, fingerprint

_CONFIG: Any = numba.config
_CHECKSUM = hashlib.sha256().digest_size


@attrs.frozen
class KernelCache:
    """What a numba dispatcher asks of its cache."""

    name: str
    cache_path: Path
    function: Callable[..., Any]
    inputs: tuple[Any, ...] = ()
    """Whatever else shapes the code."""

    @staticmethod
    def of(function: Callable[..., Any]) -> "KernelCache | None":
        """None for a closure, or what was typed at a prompt: those would only fill the folder."""
        if function.__closure__ or not os.path.isfile(function.__code__.co_filename):
            return None
        root = _CONFIG.CACHE_DIR or platformdirs.user_cache_dir("reorderkit")
        name = f"{function.__name__.strip('<>')}-{function.__code__.co_firstlineno}"
        return KernelCache(name, Path(root, function.__module__), function)

    @property
    def awaits_code(self) -> bool:
        """Whether it has none, and could keep some."""
        with contextlib.suppress(OSError, OpaqueError):
            self.cache_path.mkdir(parents=True, exist_ok=True)
            has_code = any(self.cache_path.glob(f"{self._stem()}-*.code"))
            return os.access(self.cache_path, os.W_OK) and not has_code
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        # What unpickling raises is open-ended, and compiling mends it all.
        with contextlib.suppress(Exception):
            stored = self._path(signature, context.codegen()).read_bytes()
            if hashlib.sha256(stored[_CHECKSUM:]).digest() == stored[:_CHECKSUM]:
                stored_signature, code = pickle.loads(stored[_CHECKSUM:])
                if stored_signature == signature:
                    return compiler.CompileResult._rebuild(context, *code)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # Their addresses hold for this process alone.
            return
        try:
            path = self._path(signature, result.codegen)
        except OpaqueError:
            return
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        stored = serialize.dumps((signature, result._reduce()))
        try:
            self.cache_path.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(stored).digest() + stored)
            os.replace(draft, path)
        except OSError as error:
            _warn(self.cache_path.parent, error.strerror)
            with contextlib.suppress(OSError):
                draft.unlink()

    def flush(self) -> None:
        for path in self.cache_path.glob(f"{self.name}-*"):
            path.unlink(missing_ok=True)

    def _stem(self) -> str:
        """Never remembered, as numba reads a global's value anew for each signature."""
        tools = numba.__version__, np.__version__, sys.version, _CONFIG.BOUNDSCHECK
        return f"{self.name}-{fingerprint(self.function, self.inputs, tools)}"

    def _path(self, signature: Any, generator: Any) -> Path:
        variant = fingerprint(signature, generator.magic_tuple())
        return self.cache_path / f"{self._stem()}-{variant}.code"


@functools.cache
def _warn(folder: Path, cause: str) -> None:
    logging.getLogger("reorderkit").warning(
        f"compiled code cannot be kept in {folder} ({cause}), so every run compiles it again. "
        "NUMBA_CACHE_DIR names another folder."
    )
