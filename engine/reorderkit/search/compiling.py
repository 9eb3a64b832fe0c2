"""Compiling a search in a process of its own, while this one aligns and trains.

numba compiles on one core, and a search takes as long as all other kernels together.
"""

import contextlib
import importlib
import subprocess
import sys
from collections.abc import Iterable, Iterator

from reorderkit_core import Search

_KERNELS = {"stack": ("beam", "search_stacks"), "chart": ("cky", "search_chart")}
_helpers: dict[Search, "subprocess.Popen[bytes]"] = {}


@contextlib.contextmanager
def compiling_ahead(searches: Iterable[Search], jobs: int) -> Iterator[None]:
    """A helper only fills the cache. If it fails, the search is compiled here as usual."""
    wanted = sorted({*searches} - {*_helpers}) if jobs > 1 else []
    with contextlib.ExitStack() as stack:
        for search in filter(_is_worth_compiling, wanted):
            command = [sys.executable, "-m", "reorderkit.search.warm_up", search]
            silent = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                helper = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
                _helpers[search] = stack.enter_context(helper)
                stack.callback(helper.kill)
                stack.callback(_helpers.pop, search)
        yield


def wait_for_compiler(search: Search) -> None:
    if helper := _helpers.get(search):
        helper.wait()


def _is_worth_compiling(search: Search) -> bool:
    module, name = _KERNELS[search]
    kernel = getattr(importlib.import_module(f"reorderkit.search.{search}.{module}"), name)
    cache = getattr(kernel, "_cache", None)
    return not getattr(kernel, "overloads", True) and getattr(cache, "awaits_code", False)
