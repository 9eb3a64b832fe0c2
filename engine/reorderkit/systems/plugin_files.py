"""Plugins in a file that is not installed."""

import contextlib
import importlib.util
import inspect
import itertools
import os
import re
import sys
import types
from collections.abc import Iterator
from pathlib import Path

from reorderkit.systems.registry import described, neighbours, plugin_files, register
from reorderkit_core import ReorderkitError


def load_plugin_file(path: str | os.PathLike[str]) -> list[type]:
    """Run a Python file, and register the plugin classes that it defines.

    Like a script, the file can import other files from its own folder.
    """
    file = Path(path).resolve()
    name = "reorderkit_file_" + re.sub(r"\W", "_", file.stem)
    spec = importlib.util.spec_from_file_location(
        name, file, submodule_search_locations=[str(file.parent)]
    )
    if not file.is_file() or spec is None or spec.loader is None:
        raise ReorderkitError(f"{path}: no such Python file. Check the path.")
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        with _importing_from(file.parent) as neighbours[name]:
            exec(compile(file.read_bytes(), file, "exec"), vars(module))
    except ReorderkitError:
        raise
    except Exception as error:
        raise ReorderkitError(f"plugin file {path} fails to import: {described(error)}") from error
    found = [
        kind
        for kind in vars(module).values()
        if isinstance(kind, type) and kind.__module__ == name and hasattr(kind, "describe")
    ]
    if not found:
        raise ReorderkitError(f"{path} defines no plugin: no class in it has a `describe` hook.")
    plugin_files[name] = str(path)
    return [register(kind) for kind in found if not inspect.isabstract(kind)]


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[list[types.ModuleType]]:
    """Afterwards, the list holds the folder's modules that the block has imported.

    The folder is then searched last, so that it serves the imports in hooks and hides no library.
    """
    # Two plugins may each have a helpers.py, and one may have been edited since it was loaded.
    for module in itertools.chain(*neighbours.values()):
        if sys.modules.get(module.__name__) is module:
            del sys.modules[module.__name__]
    before, found, entry = set(sys.modules), list[types.ModuleType](), str(folder)
    sys.path.insert(0, entry)
    importlib.invalidate_caches()
    try:
        yield found
    finally:
        sys.path.remove(entry)
        sys.path += [entry] * (entry not in sys.path)
        for name in sorted(sys.modules.keys() - before):
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            # The folder may also hold a whole environment, whose modules have other names.
            first = file.parts[len(folder.parts)] if folder in file.parents else ""
            if first.removesuffix(".py") in name.split(".")[:2] and file.suffix == ".py":
                found.append(sys.modules[name])
