"""A spec with settings of its own: `SYSTEM@NAME=VALUE,...`."""

import re
from pathlib import Path
from typing import Any

import attrs

from reorderkit.runtime.progress import log
from reorderkit.settings.search import idle_limit
from reorderkit.settings.system import FIELDS, Settings
from reorderkit.settings.training import READING_SETTINGS
from reorderkit.systems.needs import rules_of
from reorderkit.systems.options import Option, spell_value
from reorderkit.systems.specs import System, parse_system
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError


def _as_option(field: "attrs.Attribute[Any]") -> Option:
    """A spec spells a setting as it does a plugin's option, with a file as its name."""
    kind = field.metadata["flag"].kind
    in_specs = {Path: str, list[Path]: tuple[str, ...], bool: field.type}
    return Option(field.name, in_specs.get(kind, kind), None, "")


_SETTINGS = {name: _as_option(f) for name, f in FIELDS.items() if name not in READING_SETTINGS}


@attrs.frozen(eq=False)
class Variant:
    system: System
    changes: dict[str, Any]
    """The settings after the @."""

    def spec(self) -> str:
        """The spec in a fixed spelling."""
        spelled = [f"{_flag(name)}={spell_value(v)}" for name, v in sorted(self.changes.items())]
        return self.system.spec() + (f"@{','.join(spelled)}" if spelled else "")


def parse_variant(spec: str, warns: bool = False) -> Variant:
    """If it `warns`, a limit that the system's search does not read is pointed out."""
    system, text = _split(spec.strip())
    rules_of(system)
    try:
        changes = {} if text is None else _parse_settings(text)
        Settings.of(changes)
    except (ValueError, ReorderkitError) as error:
        raise ReorderkitError(f"system '{spec}': {str(error).removeprefix('--')}") from error
    if warns and (idle := idle_limit(system.search)) in changes:
        log.warning(f"system '{spec}': {_flag(idle)} has no effect on the {system.search} search.")
    return Variant(system, changes)


def _flag(name: str) -> str:
    return name.replace("_", "-")


def _split(spec: str) -> tuple[System, str | None]:
    """Cut a spec at its @. One that no setting follows may belong to a plugin's option."""
    for mark in re.finditer(r"@([\w-]+)(?=[=,]|$)", spec):
        if mark[1].replace("-", "_") in _SETTINGS:
            return parse_system(spec[: mark.start()]), spec[mark.start() + 1 :]
    try:
        return parse_system(spec), None
    except ReorderkitError:
        body, _, text = spec.rpartition("@")
        if not body:
            raise
    return parse_system(body), text


def _parse_settings(text: str) -> dict[str, Any]:
    items: dict[str, list[str]] = {}
    for setting in text.split(","):
        flag, equals, value = setting.partition("=")
        name = flag.replace("-", "_")
        if name in READING_SETTINGS:
            raise ValueError(
                f"'{flag}' changes the test set, so all systems share it. Use --{flag}."
            )
        if items and not equals and name not in _SETTINGS:
            items[next(reversed(items))].append(setting)
        elif name not in _SETTINGS:
            remedy = suggestion(flag, map(_flag, _SETTINGS))
            raise ValueError(f"there is no setting '{flag}'. {remedy}")
        elif name in items:
            raise ValueError(f"'{flag}' is set twice.")
        elif not value and (equals or _SETTINGS[name].annotation not in (bool, bool | str)):
            raise ValueError(f"'{flag}' needs a value: write {flag}=VALUE.")
        else:
            items[name] = [value or "true"]
    changes = {}
    for name, values in items.items():
        try:
            changes[name] = _SETTINGS[name].parse(values)
        except ValueError as error:
            raise ValueError(f"setting '{_flag(name)}': {error}") from error
    return changes
