"""Decorators for numba code."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from reorderkit_core.numeric.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function with numba on its first call, and keep the machine code on disk.

    Such a function is called a kernel. It runs without Python's global interpreter lock.
    """
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True)(function)
    if cache := KernelCache.of(function):
        compiled._cache = cache
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Mark a small function that kernels call in their inner loops.

    Its code is inlined, and passing arrays to it needs no reference counting. In return, the
    function may not allocate or return arrays.
    """
    options = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, register_jitable(**options)(function))


def subroutine(function: Function) -> Function:
    """Mark a function that kernels call and that may allocate arrays.

    It compiles faster than a kernel.
    """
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
