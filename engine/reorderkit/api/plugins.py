"""The plugins at hand."""

from collections.abc import Sequence

import attrs

from reorderkit.runtime.progress import log
from reorderkit.systems.learners import learners
from reorderkit.systems.options import options_of, spell_value
from reorderkit.systems.registry import load_plugin, plugin_names
from reorderkit.systems.specs import parse_system
from reorderkit.systems.suggestions import suggestion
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
        raise ReorderkitError(f"no plugin '{name}' is installed. {suggestion(name, names)}")
    return [_described(one) for one in names if name in (None, one)]


def usable(specs: Sequence[str]) -> list[str]:
    """Default systems, without the plugins that are not installed or are broken."""
    return list(dict.fromkeys(filter(None, usable_each(specs)))) or ["none"]


def usable_each(specs: Sequence[str]) -> list[str]:
    """One that has no plugin left is empty."""
    parted = [
        (body.split("+"), at + settings) for body, at, settings in (s.partition("@") for s in specs)
    ]
    works = {
        part: _is_usable(part)
        for part in dict.fromkeys(p for plugins, _ in parted for p in plugins)
    }
    kept = [("+".join(filter(works.get, parts)), settings) for parts, settings in parted]
    return [body and body + settings for body, settings in kept]


def _is_usable(part: str) -> bool:
    try:
        list(learners(parse_system(part)))
    except ReorderkitError as error:
        cause = str(error).removeprefix(f"system '{part}': ")
        log.warning(f"'{part}' is left out of the default systems: {cause}")
        return False
    return True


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
