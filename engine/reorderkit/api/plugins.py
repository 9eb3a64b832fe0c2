"""The plugins at hand."""

import attrs

from reorderkit.systems.options import options_of, spell_value
from reorderkit.systems.registry import load_plugin, plugin_names
from reorderkit.systems.specs import plugin_suggestion
from reorderkit_core import ReorderkitError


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
        raise ReorderkitError(f"no plugin '{name}' is installed. {plugin_suggestion(name)}")
    return [_described(one) for one in names if name in (None, one)]


def _described(name: str) -> PluginInfo:
    try:
        plugin = load_plugin(name)
        description = plugin.description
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
    return PluginInfo(
        name,
        description.summary,
        description.paper,
        description.searches,
        description.needs,
        description.builds_on,
        options,
    )
