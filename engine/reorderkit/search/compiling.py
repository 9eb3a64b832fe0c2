"""Compiling a search in a helper process, while this one aligns and trains.

numba compiles on one core, and a search takes as long as all of training's kernels together.
"""

import contextlib
import functools
import importlib
from collections.abc import Iterable, Iterator
from types import ModuleType

from reorderkit.runtime.helpers import Helper, helping
from reorderkit_core import Search

_KERNELS = {"stack": ("beam", "search_stacks"), "chart": ("cky", "search_chart")}
_helpers: dict[Search, Helper | None] = {}


@contextlib.contextmanager
def compiling_ahead(searches: Iterable[Search], jobs: int) -> Iterator[None]:
    wanted = sorted({*searches} - {*_helpers}) if jobs > 1 else []
    with contextlib.ExitStack() as stack:
        for search in filter(_is_worth_compiling, wanted):
            _helpers[search] = stack.enter_context(helping(functools.partial(_compile, search)))
            stack.callback(_helpers.pop, search)
        yield


def wait_for_compiler(search: Search) -> None:
    """Meanwhile this process compiles what reads a search's forests."""
    if (helper := _helpers.get(search)) and helper.poll() is None:
        _warm_ups().warm_up_readers()
        helper.wait()


def _compile(search: Search) -> None:
    _warm_ups().warm_up(search)


def _warm_ups() -> ModuleType:
    return importlib.import_module("reorderkit.search.warm_up")  # It imports this module.


def _is_worth_compiling(search: Search) -> bool:
    module, name = _KERNELS[search]
    kernel = getattr(importlib.import_module(f"reorderkit.search.{search}.{module}"), name)
    cache = getattr(kernel, "_cache", None)
    return not getattr(kernel, "overloads", True) and getattr(cache, "awaits_code", False)
