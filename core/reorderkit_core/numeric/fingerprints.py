"""A digest of all that numba puts into a function's machine code.

That is the function, those that it calls, and the value of each global that any of them reads,
since numba freezes it. So the walk follows objects, and it does not matter how they were imported.
"""

import enum
import functools
import hashlib
import opcode
import os
from collections.abc import Iterator
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.typing.templates import builtin_registry

_LIBRARIES = {"builtins", "llvmlite", "numba", "numpy", "typing"}
"""Their functions and classes count by name, as their versions say the rest."""
_PRODUCT = {"reorderkit", "reorderkit_core"}
_PLAIN = type(None), type(...), bool, int, float, complex, str, bytes, range, slice
_LOAD_GLOBAL = opcode.opmap["LOAD_GLOBAL"]
_UNTRACED = opcode.opmap["IMPORT_NAME"], opcode.opmap["LOAD_NAME"]


class OpaqueError(Exception):
    """A change in this value could go unnoticed, so code that reaches it must not be kept."""


def fingerprint(root: Any, *more: Any) -> str:
    walk = _Walk()
    walk.add((root, *more))
    if isinstance(root, FunctionType) and _package(root) not in _PRODUCT:
        walk.add(_extensions())
    walk.add_attributes()
    return walk.digest.hexdigest()[:16]


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.numbers: dict[Any, int] = {}
        """Of the functions, classes and modules met so far."""
        self.names: set[str] = set()
        """Each global or attribute that their code names."""

    def add(self, value: Any) -> None:
        if isinstance(value, FunctionType | type | ModuleType):
            is_known = value in self.numbers
            self.digest.update(b"#%d " % self.numbers.setdefault(value, len(self.numbers)))
            if is_known:
                return
        if type(value) in _PLAIN or isinstance(value, np.dtype):
            self.digest.update(ascii(value).encode())
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self.add((value.dtype, value.shape, value.strides, type(value).__name__))
            self.digest.update(value.tobytes())
        else:
            self.digest.update(type(value).__name__.encode() + b"(")
            for part in self._parts(value):
                self.add(part)
        self.digest.update(b")")

    def add_attributes(self) -> None:
        """A module may be passed around, so any name in any of the code may be read from it."""
        done: set[tuple[ModuleType, str]] = set()
        while pending := [
            (module, name)
            for module in self.numbers
            if isinstance(module, ModuleType) and _package(module) not in _LIBRARIES
            for name in sorted(self.names & vars(module).keys())
            if (module, name) not in done
        ]:
            done.update(pending)
            self.add([(module, name, vars(module)[name]) for module, name in pending])

    def _parts(self, value: Any) -> Iterator[Any]:
        if isinstance(value, enum.Enum):
            yield from (type(value), value.name)
        elif isinstance(value, tuple | list):
            yield from (type(value), *value)
        elif isinstance(value, dict):
            yield from value.items()
        elif isinstance(value, set | frozenset):
            yield from sorted(map(fingerprint, value))
        elif isinstance(value, CodeType):
            if any(operation in value.co_code[::2] for operation in _UNTRACED):
                raise OpaqueError(value)
            self.names.update(value.co_names)
            yield from (value.co_code, " ".join(value.co_names + value.co_varnames))
            yield from value.co_consts
        elif isinstance(value, ModuleType):
            if "__getattr__" in vars(value) and _package(value) not in _LIBRARIES | _PRODUCT:
                raise OpaqueError(value)
            yield value.__name__
        elif isinstance(value, numba.types.Type):
            yield from _parts_of_type(value)
        elif hasattr(value, "__wrapped__") and "numba" in map(_package, type(value).__mro__):
            yield from (value.__wrapped__, getattr(value, "targetoptions", None))
        elif isinstance(value, BuiltinFunctionType | np.ufunc) or _is_of_a_library(value):
            yield from (getattr(value, "__module__", None), value.__name__)
        elif isinstance(value, FunctionType):
            yield from _parts_of_function(value)
        elif isinstance(value, enum.EnumType):
            yield {name: member.value for name, member in value.__members__.items()}  # type: ignore[var-annotated]
        elif isinstance(value, type) and issubclass(value, tuple | BaseException):
            yield from (value.__module__, value.__qualname__)
            yield from (getattr(value, name, None) for name in ("_fields", "_field_defaults"))
        else:
            raise OpaqueError(value)


def _parts_of_function(function: FunctionType) -> Iterator[Any]:
    code, scope = function.__code__, function.__globals__
    yield from (function.__qualname__, _source(code.co_filename), code)
    yield from (function.__defaults__, function.__kwdefaults__)
    yield [cell.cell_contents for cell in function.__closure__ or ()]
    yield {name: scope[name] for name in _globals_of(code) if name in scope}


def _parts_of_type(kind: Any) -> Iterator[Any]:
    """Its name lacks the order of a named tuple's fields, and the values of an enumeration."""
    yield from (kind.name, getattr(kind, "instance_class", None))
    if isinstance(kind, numba.types.BaseTuple):
        yield from kind.types
    elif isinstance(kind, numba.types.Dispatcher):
        yield kind.dispatcher


def _globals_of(code: CodeType) -> Iterator[str]:
    """`dis` is too slow for every start. An argument's last byte has 7 bits of the name's index."""
    instructions = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    loaded = {argument >> 1 for operation, argument in instructions if operation == _LOAD_GLOBAL}
    yield from (name for index, name in enumerate(code.co_names) if index % 128 in loaded)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_of(constant)


def _extensions() -> list[FunctionType]:
    """What `numba.extending.overload` has put behind a function, a method or an operator."""
    templates = builtin_registry.functions + builtin_registry.attributes
    functions = (getattr(template, "_overload_func", None) for template in templates)
    return [function for function in functions if function and not _is_of_a_library(function)]


def _is_of_a_library(value: Any) -> bool:
    return callable(value) and hasattr(value, "__name__") and _package(value) in _LIBRARIES


def _package(value: Any) -> str:
    module = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(module).partition(".")[0]


@functools.cache
def _source(file: str) -> bytes:
    """It holds a function's decorators, and the lines that its errors name."""
    return hashlib.sha256(Path(file).read_bytes()).digest() if os.path.isfile(file) else b""
