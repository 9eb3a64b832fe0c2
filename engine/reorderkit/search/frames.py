"""How a kernel calls a plugin's function, whatever its arguments are.

The arguments lie in a frame of 64-bit slots: a number as itself, an array as its address and its
shape, a tuple as its items. An entry is a C function from a frame's address to a status. A kernel
writes the slots that change, and calls the entry.
"""

import ctypes
import functools
import hashlib
import struct
import threading
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import Any

import attrs
import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.errors import NumbaError
from numba.extending import intrinsic

from reorderkit_core.numeric.kernel_cache import KernelCache

DONE, VETOED, RAISED = range(3)
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)
_NUMBERS = bool | int | float | np.bool_ | np.integer | np.floating
_entries: dict[Hashable, tuple[Any, int]] = {}
_compiling = threading.Lock()


def framed(value: Any, slots: list[int]) -> tuple[Any, Hashable]:
    """Add the value's slots. Returns it as the function will see it, and a key of its type."""
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.kind in "biufV":
        array = np.ascontiguousarray(value)
        address, is_fixed = array.__array_interface__["data"]
        slots += address, *array.shape
        return array, (array.dtype, array.ndim, is_fixed)
    if isinstance(value, tuple):
        items = [framed(item, slots) for item in value]
        same = getattr(type(value), "_make", tuple)(item for item, _ in items)
        return same, (type(value), *(key for _, key in items))
    if not isinstance(value, _NUMBERS):
        raise ValueError(f"`data` holds arrays, numbers and tuples, not {type(value).__name__}")
    number = value.item() if isinstance(value, np.generic) else value
    slots += struct.unpack("q", struct.pack("d" if isinstance(number, float) else "q", number))
    return number, type(number).__name__


def compiled_entry(function: Any, arguments: tuple[Any, ...], kind: Hashable) -> int:
    """Its address. It is compiled once for each type of arguments."""
    if (function, kind) not in _entries:
        with _compiling:
            try:
                if (function, kind) not in _entries:
                    _entries[function, kind] = _compile(function, numba.typeof(arguments))
            except NumbaError as error:
                raise ValueError(f"numba cannot compile its callback. {error}") from error
    return _entries[function, kind][1]


@attrs.define(eq=False)
class PlainEntry:
    """Calls the function as Python, where an index is checked and an exception has a line."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    errors: list[Exception] = attrs.field(factory=list)

    def made(self) -> Any:
        """A ctypes function. Its address holds while it lives."""
        return _ENTRY(self._call)

    def _call(self, frame: int) -> int:
        slots = (ctypes.c_int64.from_address(frame + 8 * n).value for n in range(1 << 20))
        *examples, data = self.arguments
        given = [_read(one, slots) for one in examples]
        # Compiled arithmetic is in 64 bits.
        wide = [x.astype(np.int64) if getattr(x, "dtype", 0) == np.int32 else x for x in given]
        try:
            answer = self.function(*wide, data)
        except Exception as error:
            self.errors.append(error)
            return RAISED
        for array, copy in zip(given, wide, strict=True):
            if copy is not array:
                array[:] = copy
        return VETOED if isinstance(answer, _NUMBERS) and answer else DONE


def _read(example: Any, slots: Iterator[int]) -> Any:
    """Before `data`, the arguments are integers, tuples of them, and rows of a fixed length."""
    if isinstance(example, np.ndarray):
        address, _length = next(slots), next(slots)
        memory: Any = (ctypes.c_char * example.nbytes).from_address(address)
        return np.frombuffer(memory, example.dtype)
    return tuple(next(slots) for _ in example) if isinstance(example, tuple) else next(slots)


@intrinsic  # type: ignore[untyped-decorator]
def call_entry(_context: Any, address: Any, frame: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [ir.IntType(64)])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])

    return types.int64(address, frame), generate


def _compile(function: Any, kinds: Any) -> tuple[Any, int]:
    """The dispatcher, which owns the code, and the address."""

    @intrinsic  # type: ignore[untyped-decorator]
    def unpack_and_call(_context: Any, frame: Any) -> Any:
        return types.int64(frame), functools.partial(_generate, function, kinds)

    entry = numba.njit(no_cpython_wrapper=True)(lambda frame: unpack_and_call(frame))
    if isinstance(cache := getattr(function, "_cache", None), KernelCache):
        digest = hashlib.sha256(repr(kinds).encode() + Path(__file__).read_bytes()).hexdigest()[:16]
        entry._cache = attrs.evolve(cache, name=f"{cache.name}-entry-{digest}", inputs=(kinds,))
    entry.compile((types.int64,))
    (result,) = entry.overloads.values()
    return entry, result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)


def _generate(function: Any, kinds: Any, context: Any, builder: Any, _: Any, values: Any) -> Any:
    vetoes = _vetoing(function, kinds)
    first, number = builder.inttoptr(values[0], ir.IntType(64).as_pointer()), ir.IntType(64)
    slots = (builder.load(builder.gep(first, [number(n)])) for n in range(1 << 20))
    context.add_linking_libs([vetoes.library])
    status, answer = context.call_internal_no_propagate(
        builder, vetoes.fndesc, vetoes.signature, [_load(context, builder, kinds, slots)]
    )
    return builder.select(status.is_error, number(RAISED), builder.zext(answer, number))


def _vetoing(function: Any, kinds: Any) -> Any:
    """Compiled code that takes the arguments as one tuple, and tells whether they are vetoed."""

    def made(**options: bool) -> Any:
        inner = numba.njit(forceinline=True, no_cpython_wrapper=True, **options)(function.py_func)
        outer = numba.njit(forceinline=True, no_cpython_wrapper=True, **options)(
            lambda arguments: bool(inner(*arguments))
        )
        outer.compile((kinds,))
        return outer.overloads[kinds,]

    try:
        return made(_nrt=False)  # Most allocate nothing, and so need count no references.
    except (NumbaError, RuntimeError):
        return made()


def _load(context: Any, builder: Any, kind: Any, slots: Iterator[Any]) -> Any:
    if isinstance(kind, numba.types.BaseTuple):
        items = [_load(context, builder, item, slots) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Float):
        return builder.bitcast(next(slots), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(slots), types.int64, kind)
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(slots), array.data.type)
    shape = [next(slots) for _ in range(kind.ndim)]
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for size in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], size))
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return array._getvalue()
