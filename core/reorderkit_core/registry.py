"""Finding plugins by name, and calling their hooks."""

from importlib.metadata import entry_points
from typing import Any

import attrs
import pluggy

from reorderkit_core import hookspecs
from reorderkit_core.description import Description
from reorderkit_core.errors import PluginError, ReorderkitError
from reorderkit_core.options import options_of, spell_value

_registered: dict[str, type] = {}


def register(plugin: type) -> type:
    """Make a plugin class known by its described name in this process, without packaging it."""
    _registered[Plugin.of(plugin.__name__, plugin()).description.name] = plugin
    return plugin


def plugin_names() -> list[str]:
    return sorted({*entry_points(group=hookspecs.PROJECT).names, *_registered})


def load_plugin(name: str) -> type:
    """Import one plugin's class, and no other, so that a broken plugin harms only its users."""
    if name in _registered:
        return _registered[name]
    found = {point.value: point for point in entry_points(group=hookspecs.PROJECT, name=name)}
    if len(found) > 1:
        raise ReorderkitError(
            f"two plugins are called '{name}': {' and '.join(sorted(found))}. Uninstall one."
        )
    (point,) = found.values()
    try:
        plugin = point.load()
    except Exception as error:
        raise ReorderkitError(f"plugin '{name}' fails to import: {error!r}") from error
    if not isinstance(plugin, type):
        raise ReorderkitError(f"plugin '{name}': its entry point {point.value} is not a class.")
    return plugin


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
        return Plugin(name, instance, manager)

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
            raise PluginError(self.name, hook, f"{type(error).__name__}: {error}") from error

    def spec(self, with_defaults: bool = False) -> str:
        """The plugin as it is written in a system spec."""
        settings = [
            f"{name}={spell_value(getattr(self.instance, name))}"
            for name, option in options_of(type(self.instance)).items()
            if with_defaults or getattr(self.instance, name) != option.default
        ]
        return f"{self.name}:{','.join(settings)}" if settings else self.name
