"""The rows that a comparison has by default, and the names by which `--system` can ask for them."""

from collections.abc import Iterable, Iterator

import attrs

from reorderkit import defaults
from reorderkit.experiment.plan import LONGEST_FOLDER_NAME, Plan, SystemConfig
from reorderkit.experiment.usable import usable_each
from reorderkit.systems.registry import plugin_names
from reorderkit.systems.specs import FREE


def rows_named(names: Iterable[str]) -> list[SystemConfig]:
    """A row whose plugins are not installed is left out, and so is one that then equals another.

    A row with a short spec has its folder named after the spec, and others after their names.
    """
    names, rows = list(names), dict[str, SystemConfig]()
    for name, spec in zip(names, usable_each([defaults.SYSTEMS[n] for n in names]), strict=True):
        is_whole = spec == defaults.SYSTEMS[name]
        if spec and (is_whole or name not in defaults.PAPERS):
            folder = name * (len(spec) > LONGEST_FOLDER_NAME)
            with_trees = defaults.WITH_TREES.get(name, "")
            rows.setdefault(
                spec, SystemConfig(spec, name, True, folder, spec_with_trees=with_trees)
            )
    return list(rows.values()) or [SystemConfig(FREE)]


def expanded(configs: Iterable[SystemConfig]) -> Iterator[SystemConfig]:
    """The rows, with the systems that their names stand for. A plugin's own name comes first."""
    for config in configs:
        if config.spec in plugin_names():
            yield config
        elif config.spec == defaults.PAPERS_NAME and not config.is_named:
            yield from rows_named(defaults.PAPERS)
        elif config.spec in defaults.SYSTEMS and not config.is_named:
            spec = spec_of(config.spec)
            yield SystemConfig(
                spec, config.spec, True, config.spec * (len(spec) > LONGEST_FOLDER_NAME)
            )
        else:
            yield attrs.evolve(config, spec=spec_of(config.spec))


def spec_of(name: str) -> str:
    """The spec that a name stands for. Any other text is a spec already."""
    return name if name in plugin_names() else defaults.SYSTEMS.get(name, name)


def for_trees(plan: Plan, has_trees: bool) -> Plan:
    """The plan with each row's final spec, once it is known whether the source has trees."""
    systems = [
        attrs.evolve(config, spec=config.spec_with_trees, folder="", spec_with_trees="")
        if has_trees and config.spec_with_trees
        else attrs.evolve(config, spec_with_trees="")
        for config in plan.systems
    ]
    return attrs.evolve(plan, systems=systems)
