"""The plugins at hand: those that are installed, and those in files."""

import importlib.util
import inspect
import re
import sys
from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit.files import PathLike
from reorderkit.progress import log
from reorderkit.reordering.learners import learners
from reorderkit_core import ReorderkitError
from reorderkit_core.errors import suggestion
from reorderkit_core.options import options_of, spell_value
from reorderkit_core.registry import described, load_plugin, plugin_files, plugin_names, register
from reorderkit_core.systems import parse_system


@attrs.frozen
class OptionInfo:
    name: str
    default: str
    choices: list[str]
    is_list: bool
    help: str


@attrs.frozen
class PluginInfo:
    name: str
    summary: str = ""
    paper: str = ""
    searches: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()
    builds_on: tuple[str, ...] = ()
    options: tuple[OptionInfo, ...] = ()
    error: str | None = None
    """Why it cannot be used, if it is broken."""


def plugins(name: str | None = None) -> list[PluginInfo]:
    """Describe every installed plugin, or the one with this name."""
    names = plugin_names()
    if name is not None and name not in names:
        raise ReorderkitError(f"no plugin '{name}' is installed. {suggestion(name, names)}")
    return [_described(one) for one in names if name in (None, one)]


def usable(specs: Sequence[str]) -> list[str]:
    """Default systems, without the plugins that are not installed or are broken."""
    kept = ["+".join(filter(_is_usable, spec.split("+"))) for spec in specs]
    return list(dict.fromkeys(filter(None, kept))) or ["none"]


def load_plugin_file(path: PathLike) -> list[type]:
    """Run a Python file, and register the plugin classes that it defines."""
    file = Path(path).resolve()
    name = "reorderkit_file_" + re.sub(r"\W", "_", file.stem)
    spec = importlib.util.spec_from_file_location(name, file)
    if not file.is_file() or spec is None or spec.loader is None:
        raise ReorderkitError(f"{path}: no such Python file. Check the path.")
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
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


def _is_usable(part: str) -> bool:
    try:
        list(learners(parse_system(part)))
    except ReorderkitError:
        log.warning(f"'{part}' cannot be used here, and is left out of the default systems.")
        return False
    return True


def _described(name: str) -> PluginInfo:
    try:
        plugin = load_plugin(name)
        own = plugin.description
    except ReorderkitError as error:
        return PluginInfo(name, error=str(error))
    options = tuple(
        OptionInfo(
            one.name,
            spell_value(getattr(plugin.instance, one.name)),
            one.choices,
            one.is_list,
            one.help,
        )
        for one in options_of(type(plugin.instance)).values()
    )
    return PluginInfo(name, own.summary, own.paper, own.searches, own.needs, own.builds_on, options)
