"""Finding plugins by name, and calling their hooks."""

import functools
import hashlib
import inspect
import marshal
import os
import re
import sys
import traceback
import types
from collections.abc import Callable
from importlib.metadata import EntryPoints, entry_points
from pathlib import Path
from typing import Any, TypeVar

import attrs
import pluggy

from reorderkit.systems.checks import raise_if_no_fault
from reorderkit.systems.options import options_of, spell_value
from reorderkit_core.contract import hookspecs
from reorderkit_core.contract.description import Description
from reorderkit_core.contract.errors import PluginError, ReorderkitError

Registered = TypeVar("Registered")

NAME = re.compile(r"(?!(none|monotone)$)[a-z][a-z0-9_]*")

_registered: dict[str, Any] = {}
_adopted_checksums: dict[type, str] = {}
plugin_files: dict[str, str] = {}
"""The modules that were run from a file, not imported: each one's name, and its path as given."""
neighbours: dict[str, list[types.ModuleType]] = {}
"""For each of those, what it imported from the files beside it."""


def register(plugin: Registered) -> Registered:
    """Make a plugin available in this process, without installing it as a package.

    Specs can then use the name that the plugin's `describe` hook gives. `plugin` is a class, or an
    instance whose option values become the defaults. Registering the same plugin again, as when a
    notebook cell is rerun, replaces the earlier version.
    """
    kind = _class_of(plugin)
    name = Plugin.of(kind.__name__, _instance(kind.__name__, plugin)).description.name
    if not NAME.fullmatch(name):
        raise PluginError(name, "describe", "a name has small letters, digits and _")
    others = [point.value for point in _installed().select(name=name)]
    others += [_origin(_class_of(_registered[name]))] if name in _registered else []
    for other in {*others} - {_origin(kind)}:
        raise ReorderkitError(
            f"two plugins are called '{name}': {other} and {_origin(kind)}. Rename one."
        )
    _registered[name] = plugin
    return plugin


def registered() -> dict[str, Any]:
    return dict(_registered)


def checksums() -> dict[type, str]:
    """Of the registered plugins."""
    return {_class_of(plugin): _checksum(_class_of(plugin)) for plugin in _registered.values()}


def adopt(plugins: dict[str, Any], checksums: dict[type, str] | None = None) -> None:
    """Take over what another process has registered. Their source files may be unknown here."""
    _registered.update(plugins)
    _adopted_checksums.update(checksums or {})


def plugin_names() -> list[str]:
    return sorted({*_installed().names, *_registered})


def _installed() -> EntryPoints:
    """Finding them reads every package's metadata, so it is done anew only after an install."""
    folders = tuple((path, os.stat(path).st_mtime_ns) for path in sys.path if os.path.exists(path))
    return _found(entry_points, folders)


@functools.lru_cache(maxsize=1)
def _found(find: Callable[..., EntryPoints], _folders: object) -> EntryPoints:
    return find(group=hookspecs.PROJECT)


def load_plugin(name: str) -> "Plugin":
    """With its default options. No other is imported, so a broken plugin harms only its users."""
    plugin = Plugin.of(name, _instance(name, _registered.get(name) or _imported(name)))
    if (declared := plugin.description.name) != name:
        raise PluginError(name, "describe", f"it calls itself '{declared}', unlike its entry point")
    return plugin


def _imported(name: str) -> Any:
    found = {point.value: point for point in _installed().select(name=name)}
    if len(found) > 1:
        raise ReorderkitError(
            f"two plugins are called '{name}': {' and '.join(sorted(found))}. Uninstall one."
        )
    (point,) = found.values()
    try:
        return point.load()
    except Exception as error:
        raise ReorderkitError(f"plugin '{name}' fails to import: {described(error)}") from error


def described(error: Exception) -> str:
    """An exception, with the last line outside reorderkit and its libraries that led to it."""
    frames = traceback.extract_tb(error.__traceback__)
    foreign = re.compile(
        r"[/\\](reorderkit(_core)?|pluggy|numpy|numba|scipy|attrs?|importlib)[/\\]|^<"
    )
    plugin_frames = [frame for frame in frames if not foreign.search(frame.filename)]
    place = (
        f" ({plugin_frames[-1].filename}, line {plugin_frames[-1].lineno})" if plugin_frames else ""
    )
    return f"{type(error).__name__}: {error}{place}"


def _class_of(plugin: Any) -> type:
    return plugin if isinstance(plugin, type) else type(plugin)


def _origin(kind: type) -> str:
    return f"{kind.__module__}:{kind.__qualname__}"


def _instance(name: str, plugin: Any) -> Any:
    try:
        return plugin() if isinstance(plugin, type) else plugin
    except Exception as error:
        raise ReorderkitError(
            f"plugin '{name}' cannot be made with its default options: {described(error)}"
        ) from error


@attrs.frozen(eq=False)
class Plugin:
    """A plugin with its options set.

    Each has a plugin manager to itself, so that every answer and fault can be told apart by name.
    """

    name: str
    instance: Any
    manager: pluggy.PluginManager

    @staticmethod
    def of(name: str, instance: Any) -> "Plugin":
        manager = pluggy.PluginManager(hookspecs.PROJECT)
        manager.add_hookspecs(hookspecs)
        try:
            manager.register(instance, name)
            manager.check_pending()
        except pluggy.PluginValidationError as error:
            raise ReorderkitError(f"plugin '{name}' does not fit the hooks: {error}") from error
        plugin, kind = Plugin(name, instance, manager), type(instance)
        if any(isinstance(attribute, type(attrs.field())) for attribute in vars(kind).values()):
            raise ReorderkitError(f"plugin '{name}' has options, so its class needs @attrs.frozen.")
        for hook in hookspecs.HOOKS:
            if hasattr(instance, hook) and not plugin.implements(hook):
                raise PluginError(name, hook, "the method lacks the decorator @hookimpl")
        return plugin

    def __reduce__(self) -> tuple[Any, ...]:
        return Plugin.of, (self.name, self.instance)

    @property
    def description(self) -> Description:
        description = self.call("describe")
        if not isinstance(description, Description):
            raise PluginError(self.name, "describe", "it must return a Description")
        return description

    def implements(self, hook: str) -> bool:
        return bool(getattr(self.manager.hook, hook).get_hookimpls())

    def call(self, hook: str, **arguments: Any) -> Any:
        try:
            return getattr(self.manager.hook, hook)(**arguments)
        except Exception as error:
            raise_if_no_fault(error)
            raise PluginError(self.name, hook, described(error)) from error

    def spec(self, with_defaults: bool = False) -> str:
        """The plugin as it is written in a system spec."""
        settings = [
            f"{name}={spell_value(getattr(self.instance, name))}"
            for name, option in options_of(type(self.instance)).items()
            if with_defaults or getattr(self.instance, name) != option.default
        ]
        return f"{self.name}:{','.join(settings)}" if settings else self.name

    @property
    def is_built_in(self) -> bool:
        """Whether it is installed as a part of reorderkit."""
        points = () if self.name in _registered else _installed().select(name=self.name)
        return any(point.dist and point.dist.name == "reorderkit" for point in points)

    def checksum(self) -> str:
        """Of its source code, so that an experiment notices when it changes."""
        return _checksum(type(self.instance))


def _checksum(kind: type) -> str:
    if kind in _adopted_checksums:
        return _adopted_checksums[kind]
    digest = hashlib.sha256()
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    if file and Path(file).is_file():
        is_package = "." in kind.__module__ or Path(file).name == "__init__.py"
        for path in sorted(Path(file).parent.rglob("*.py")) if is_package else [Path(file)]:
            digest.update(path.read_bytes())
        for module in neighbours.get(kind.__module__, ()):
            digest.update(Path(str(module.__file__)).read_bytes())
    else:
        for _, method in inspect.getmembers(kind, inspect.isfunction):
            code = method.__code__.replace(co_filename="", co_firstlineno=1)
            digest.update(marshal.dumps(code, 2))
    return digest.hexdigest()[:16]
