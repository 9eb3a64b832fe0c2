"""The installed plugins, described for people."""

import attrs

from reorderkit_core import ReorderkitError
from reorderkit_core.errors import suggestion
from reorderkit_core.options import options_of, spell_value
from reorderkit_core.registry import Plugin, load_plugin, plugin_names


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


def _described(name: str) -> PluginInfo:
    try:
        plugin = load_plugin(name)
        own = Plugin.of(name, plugin()).description
    except ReorderkitError as error:
        return PluginInfo(name, error=str(error))
    options = tuple(
        OptionInfo(one.name, spell_value(one.default), one.choices, one.is_list, one.help)
        for one in options_of(plugin).values()
    )
    return PluginInfo(name, own.summary, own.paper, own.searches, own.needs, own.builds_on, options)
