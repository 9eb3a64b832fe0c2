"""System specs: `[stack/|chart/]PLUGIN[:option=value,...][+PLUGIN...]`."""

import contextlib
import re
import typing
from collections.abc import Sequence

import attrs

from reorderkit import defaults
from reorderkit.systems.options import Option, options_of
from reorderkit.systems.registry import Plugin, load_plugin, plugin_names
from reorderkit.systems.suggestions import suggestion
from reorderkit_core.contract.data import Search
from reorderkit_core.contract.errors import ReorderkitError
from reorderkit_core.contract.hookspecs import SECOND_PASS

SEARCHES: tuple[Search, ...] = typing.get_args(Search)
FREE, MONOTONE = "none", "monotone"


@attrs.frozen(eq=False)
class System:
    search: Search
    plugins: tuple[Plugin, ...]
    monotone: bool = False

    def with_hook(self, hook: str) -> list[Plugin]:
        return [plugin for plugin in self.plugins if plugin.implements(hook)]

    @property
    def searches(self) -> bool:
        """Else its plugins' own translations are all that it chooses from."""
        return bool(self.with_hook("integrate") or not self.with_hook("propose"))

    @property
    def has_second_pass(self) -> bool:
        return any(map(self.with_hook, SECOND_PASS))

    def first_pass(self) -> "System":
        """Without the plugins that act only after the search."""
        plugins = (
            plugin
            for plugin in self.plugins
            if not any(map(plugin.implements, SECOND_PASS))
            or any(map(plugin.implements, ("generate_features", "prepare", "integrate")))
            or plugin.description.rules
        )
        return attrs.evolve(self, plugins=tuple(plugins))

    def spec(self, with_defaults: bool = False) -> str:
        """The spec in a fixed spelling. With defaults it outlives a change of default."""
        body = "+".join(plugin.spec(with_defaults) for plugin in self.plugins)
        implied = not with_defaults and self.search == _default_search(self.plugins)
        prefix = "" if implied else f"{self.search}/"
        return prefix + (body or (MONOTONE if self.monotone else FREE))


def parse_system(spec: str) -> System:
    try:
        return _parse_system(spec.strip())
    except ValueError as error:
        raise ReorderkitError(f"system '{spec}': {error}") from error


def preordering_system(setting: bool | str) -> System:
    """That of the setting `preorder`."""
    return parse_system(setting if isinstance(setting, str) else defaults.PREORDERER)


def _parse_system(spec: str) -> System:
    prefix, slash, body = spec.partition("/")
    if not slash or ":" in prefix:
        prefix, body = "", spec
    elif prefix not in SEARCHES:
        raise ValueError(f"there is no search '{prefix}'. {suggestion(prefix, SEARCHES)}")
    parts = [] if body in (FREE, MONOTONE) else body.split("+")
    plugins = tuple(_parse_plugin(part) for part in parts)
    search = typing.cast(Search, prefix) or _default_search(plugins)
    for index, plugin in enumerate(plugins):
        if plugin.name in [earlier.name for earlier in plugins[:index]]:
            raise ValueError(f"'{plugin.name}' is named twice.")
        if search not in plugin.description.searches:
            forcing = [
                one.name
                for one in plugins
                if not prefix and "stack" not in one.description.searches
            ]
            raise ValueError(
                f"'{plugin.name}' does not serve the {search} search, only the "
                f"{' and '.join(plugin.description.searches)} search."
                + "".join(f" '{name}' serves only the chart." for name in forcing)
            )
    return System(search, plugins, monotone=body == MONOTONE)


def _default_search(plugins: tuple[Plugin, ...]) -> Search:
    return "stack" if all("stack" in p.description.searches for p in plugins) else "chart"


def _parse_plugin(part: str) -> Plugin:
    name, colon, settings = part.partition(":")
    if not name:
        raise ValueError("a plugin's name is missing.")
    if name in (FREE, MONOTONE):
        raise ValueError(f"'{name}' stands alone: it takes no options and no other plugin.")
    if name not in plugin_names():
        raise ValueError(
            f"no plugin '{name}' is installed. {plugin_suggestion(name, [MONOTONE, FREE])} "
            "A plugin in a file is given with --plugin."
        )
    plugin = load_plugin(name)
    instance, options = plugin.instance, options_of(type(plugin.instance))
    for key, items in _split_settings(name, settings, options).items() if colon else ():
        try:
            # Set one at a time, to name the option at fault.
            instance = attrs.evolve(instance, **{key: options[key].parse(items)})
        except ValueError as error:
            raise ValueError(f"option '{key}' of '{name}': {error}") from error
    plugin = Plugin.of(name, instance)
    if lacks := plugin.description.lacks:
        raise ValueError(f"'{name}' cannot run here. {lacks}")
    return plugin


def plugin_suggestion(word: str, further: Sequence[str] = ()) -> str:
    """The end of a message about an unknown plugin. `word` may be an author, as in `xiong2006`."""
    author, by_author = re.split(r"[\W\d_]", word.casefold())[0], []
    for name in plugin_names():
        with contextlib.suppress(ReorderkitError):  # A broken plugin has no paper.
            description = load_plugin(name).description
            papers = [paper.casefold() for paper in description.paper.split("; ")]
            if len(author) > 1 and any(author in re.findall(r"\w+", paper) for paper in papers):
                is_first = any(paper.startswith(author) for paper in papers)
                by_author.append((not is_first, len(papers), name, description.paper))
    if not by_author:
        return suggestion(word, [*plugin_names(), *further])
    *_, name, paper = min(by_author)
    return f"Did you mean '{name}' ({paper})? `reorderkit plugins` lists them all."


def _split_settings(name: str, settings: str, options: dict[str, Option]) -> dict[str, list[str]]:
    """`a=1,2,b=3` gives a: [1, 2] and b: [3]."""
    if not options:
        raise ValueError(f"'{name}' has no options.")
    items: dict[str, list[str]] = {}
    for setting in settings.split(","):
        key, equals, value = setting.partition("=")
        if items and not equals:
            items[next(reversed(items))].append(setting)
        elif key not in options:
            raise ValueError(f"'{name}' has no option '{key}'. {suggestion(key, options)}")
        elif not equals:
            raise ValueError(f"option '{key}' of '{name}' needs a value: write {key}=VALUE.")
        elif key in items:
            raise ValueError(f"option '{key}' of '{name}' is set twice.")
        else:
            items[key] = [value]
    return items
