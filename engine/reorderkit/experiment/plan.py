"""What a comparison was asked for, as plain data. Nothing here reads a corpus or trains a model.

Sweeps, leave-one-out and `--add` are functions from a plan to a plan.
"""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterator
from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.experiment.naming import short_names, split_spec
from reorderkit.experiment.variants import parse_variant
from reorderkit.runtime.sources import Readable
from reorderkit.settings.comparison import ComparisonSettings
from reorderkit.settings.fields import flag_of, settings_from
from reorderkit.settings.training import FILE_SETTINGS, READING_SETTINGS, TrainingSettings
from reorderkit.settings.tuning import TuningSettings
from reorderkit.systems.specs import FREE
from reorderkit_core import ReorderkitError

LONGEST_FOLDER_NAME = 64
"""Windows allows 260 characters for a whole path."""
_SWEEP = re.compile(r"\{([^{}]*,[^{}]*)\}")
_SPEC_SIGNS = re.compile("[=:@]")


@attrs.frozen
class SystemConfig:
    """One row of the comparison."""

    spec: str
    """For an outside system, its name."""
    name: str = ""
    """Empty until it is given, or until `named` derives it."""
    is_named: bool = False
    """Whether the user has given the name."""
    folder: str = ""
    """Its folder under `systems`. If this is empty, `named` derives it from the spec."""
    output: Readable | None = None
    """An outside system's translation of the test set."""
    settings: dict[str, Any] = attrs.field(factory=dict)
    """All that are in force for it. `run` fills them in, as some defaults depend on the corpus."""
    spec_with_trees: str = ""
    """What `spec` becomes if the source turns out to have parse trees."""

    @staticmethod
    def named(name: str, spec: str, output: Readable | None = None) -> "SystemConfig":
        if not re.search(r"\w", name) or not name.isprintable() or _SPEC_SIGNS.search(name):
            raise ReorderkitError(
                f"'{name}' cannot name a row. A name has a letter or a digit, and none of = : @."
            )
        name = name.strip()
        return SystemConfig(name if output else spec, name, True, name, output)

    @staticmethod
    def of(text: str) -> "SystemConfig":
        """From `SPEC` or `NAME=SPEC`. A spec has no = before its first : or @."""
        name, equals, spec = text.partition("=")
        has_name = equals and not _SPEC_SIGNS.search(name)
        return SystemConfig.named(name, spec) if has_name else SystemConfig(text)

    def __str__(self) -> str:
        return f"{self.name}={self.output or self.spec}" if self.is_named else self.spec


@attrs.frozen
class Plan:
    systems: list[SystemConfig]
    flags: dict[str, Any] = attrs.field(factory=dict)
    """The keywords that were given, other than the rows, the folder and the resources."""
    corpus: list[str] = attrs.field(factory=list)
    """The paths of the corpus, as they were given."""

    @property
    def comparison(self) -> ComparisonSettings:
        return settings_from(ComparisonSettings, self.flags)

    @property
    def seed(self) -> int:
        return settings_from(TuningSettings, self.flags).seed

    @property
    def trained(self) -> list[SystemConfig]:
        """The rows that are not outside systems. After `named`, they come first."""
        return [config for config in self.systems if not config.output]

    def stored(self) -> dict[str, Any]:
        """The content of `plan.json`, in which a file is given by its name."""
        stored: dict[str, Any] = json.loads(json.dumps(attrs.asdict(self), default=str))
        return stored

    @staticmethod
    def of(stored: dict[str, Any]) -> "Plan":
        systems = [SystemConfig(**config) for config in stored["systems"]]
        return Plan(systems, stored["flags"], stored["corpus"])


def swept(plan: Plan) -> Plan:
    """A row for each value in braces, and with several braces for each combination."""
    sweeps = (_SWEEP.findall(config.spec) for config in plan.trained)
    size = sum(math.prod(values.count(",") + 1 for values in sweep) for sweep in sweeps)
    if size > max(defaults.MOST_SWEPT, len(plan.systems)):
        raise ReorderkitError(
            f"that sweep makes {size:,} rows, and the most is {defaults.MOST_SWEPT}. "
            "Take fewer values, or sweep one setting at a time."
        )
    return attrs.evolve(plan, systems=[one for config in plan.systems for one in _swept(config)])


def _swept(config: SystemConfig) -> Iterator[SystemConfig]:
    pieces = [config.spec] if config.output else _SWEEP.split(config.spec)
    for values in itertools.product(*(map(str.strip, text.split(",")) for text in pieces[1::2])):
        pieces[1::2] = values
        if config.is_named and values:
            name = _SPEC_SIGNS.sub(" ", " ".join([config.name, *values]))
            yield SystemConfig.named(name, "".join(pieces))
        else:
            yield attrs.evolve(config, spec="".join(pieces))


def leaving_one_out(plan: Plan) -> Plan:
    """The one system, and the same without each plugin. All keep its search and its settings."""
    if len(plan.trained) != 1:
        raise ReorderkitError(f"--leave-one-out takes one system, not {len(plan.trained)}.")
    (full,) = plan.trained
    if not (system := parse_variant(full.spec).system).plugins:
        raise ReorderkitError(f"'{full.spec}' has no plugin to leave out.")
    plugins, settings = split_spec(full.spec)
    prefix = "chart/" * (system.search == "chart")
    rests = ("+".join(rest for rest in plugins if rest != left) or FREE for left in plugins)
    first = full if full.is_named else attrs.evolve(full, name="full", is_named=True)
    reduced = [SystemConfig(prefix + rest + settings) for rest in rests]
    return attrs.evolve(plan, systems=[first, *reduced, *(c for c in plan.systems if c.output)])


def added_to(earlier: Plan, plan: Plan) -> Plan:
    """The earlier plan's rows and flags, and then the new rows.

    A row that is there already stays in its place, and takes a name if it is now given one. A flag
    that would change the earlier rows is refused. Flags that name files or say how to read them may
    differ, because `run` compares the text that they give.
    """
    may_differ = {"precision", "metric", "oracle", "alignment", "source_trees", "plugin"}
    may_differ |= {"dev", "test", "gold"}
    may_differ |= {"source_language", "target_language", *READING_SETTINGS, *FILE_SETTINGS}
    before: dict[str, Any] = {}
    for group in (TrainingSettings, TuningSettings, ComparisonSettings):
        before |= attrs.asdict(settings_from(group, earlier.flags), recurse=False)
    before |= earlier.flags
    changed = (name for name, value in plan.flags.items() if value != before.get(name))
    if differing := [flag_of(name) for name in changed if name not in may_differ]:
        raise ReorderkitError(
            f"--add keeps the earlier run's flags, and this one differs in {', '.join(differing)}. "
            "For one row alone, write SPEC@flag=value."
        )
    systems = list(earlier.systems)
    places = {(config.spec, bool(config.output)): n for n, config in enumerate(systems)}
    for config in plan.systems:
        if (config.spec_with_trees, False) in places:
            continue
        if (place := places.get((config.spec, bool(config.output)))) is None:
            systems.append(config)
        elif config.is_named:
            systems[place] = config
    return Plan(systems, earlier.flags | plan.flags, plan.corpus)


def named(plan: Plan, warns: bool = True) -> Plan:
    """The plan checked, with a name and a folder for every row, and the outside rows last."""
    outside = [config for config in plan.systems if config.output]
    if plan.comparison.precision is not None and outside:
        raise ReorderkitError(
            f"--precision tests on parts of train, which {outside[0].name} has not translated. "
            "Give one of --precision and --output."
        )
    variants = [parse_variant(config.spec, warns) for config in plan.trained]
    names = short_names([c.spec for c in plan.trained], [v.system.search for v in variants])
    specs = [*(variant.spec() for variant in variants), *(config.name for config in outside)]
    systems = [
        attrs.evolve(
            config,
            name=config.name if config.is_named else name,
            folder=folder_name(config.folder or spec),
        )
        for config, name, spec in itertools.zip_longest([*plan.trained, *outside], names, specs)
    ]
    for (one, spec), (other, theirs) in itertools.permutations(zip(systems, specs, strict=True), 2):
        clashes = one.name.casefold() in (other.name.casefold(), other.spec.casefold())
        if one.is_named and clashes and (one.output or one.spec != other.spec):
            raise ReorderkitError(f"'{one.name}' would name two rows. Give {one} another name.")
        if spec != theirs and one.folder.casefold() == other.folder.casefold():
            raise ReorderkitError("two rows would share a folder. Give one of them another name.")
    return attrs.evolve(plan, systems=systems)


def folder_name(text: str) -> str:
    """A row's name or spec, in a form that every file system allows."""
    plain = re.sub("[:/]", ".", text)
    name = re.sub(r"[^\w+=,.@-]|^\.|\.$", "_", plain)
    if len(name) > LONGEST_FOLDER_NAME or name != plain or "/" in text.partition("@")[2]:
        name = f"{name[: LONGEST_FOLDER_NAME - 9]}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
    return name
