"""The plugins that are trained for a system."""

from collections.abc import Iterator

import attrs

from reorderkit.systems.checks import blaming, checked_templates
from reorderkit.systems.registry import Plugin
from reorderkit.systems.specs import System, parse_system
from reorderkit_core import (
    Estimator,
    KneserNey,
    MaxEnt,
    PluginError,
    RelativeFrequency,
    ReorderkitError,
    Template,
)

CORE_ESTIMATORS: tuple[type[Estimator], ...] = (RelativeFrequency, MaxEnt, KneserNey)


@attrs.frozen(eq=False)
class Learner:
    """A plugin that is trained for a system: one of its own, or one that they build on."""

    plugin: Plugin
    user: Plugin
    """The plugin that gets the models."""

    def key(self, kind: str) -> str:
        return kind if self.plugin is self.user else f"{self.plugin.name}.{kind}"


def estimators_of(plugin: Plugin) -> dict[str, type[Estimator]]:
    """The kinds of estimator that the plugin may fit, by name."""
    allowed = (*CORE_ESTIMATORS, *plugin.description.estimators)
    return {estimator.__name__: estimator for estimator in allowed}


def learners(system: System) -> Iterator[Learner]:
    for user in system.plugins:
        yield Learner(user, user)
        for spec in user.description.builds_on:
            try:
                bases = parse_system(spec).plugins
            except ReorderkitError as error:
                raise PluginError(user.name, "describe", f"it builds on {error}") from error
            yield from (Learner(base, user) for base in bases)


def templates_for(system: System, plugin: Plugin, kind: str) -> tuple[Template, ...]:
    """The plugin's own templates, then those that the system's other plugins add."""
    templates: list[Template] = []
    for giver in (plugin, *(other for other in system.plugins if other.name != plugin.name)):
        for answer in giver.call("generate_features", model=plugin.name, kind=kind):
            with blaming(giver.name, "generate_features"):
                templates += checked_templates(answer)
    return tuple(dict.fromkeys(templates))


def system_that_trains(system: System, plugin: Plugin) -> System:
    """The plugin, and those others of the system that may add templates to its models."""
    others = (other for other in system.plugins if other.name != plugin.name)
    return System(system.search, (plugin, *(o for o in others if _may_add_templates(o, plugin))))


class _UnknownKind:
    """Stands for a kind of example before any is extracted. Any use of it raises an error."""

    def __eq__(self, other: object) -> bool:
        raise LookupError

    def __str__(self) -> str:
        raise LookupError


def _may_add_templates(giver: Plugin, plugin: Plugin) -> bool:
    try:
        return any(giver.call("generate_features", model=plugin.name, kind=_UnknownKind()))
    except (PluginError, ValueError):  # Its answer depends on the kind, or training will report it.
        return True
