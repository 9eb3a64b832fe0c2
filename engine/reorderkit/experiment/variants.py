"""A spec with settings of its own: `SYSTEM@NAME=VALUE,...`."""

import re
import typing
from collections.abc import Mapping
from typing import Any

import attrs

from reorderkit.model.search_settings import SearchSettings
from reorderkit.model.settings import SearchChanges, TrainingSettings
from reorderkit.runtime.progress import log
from reorderkit.systems.needs import rules_of
from reorderkit.systems.options import Option, spell_value
from reorderkit.systems.specs import System, parse_system
from reorderkit.systems.suggestions import suggestion
from reorderkit.tuning.rounds import TuningSettings
from reorderkit_core import ReorderkitError

_OF_THE_TEXT = (
    "tokenize",
    "keep_overlap",
    "columns",
    "encoding",
    "source_letters",
    "target_letters",
)
"""These would change the test set, and scores on different text do not compare."""
_AS_TEXT: dict[str, Any] = {
    "phrase_ratio": float,
    **dict.fromkeys(("lm", "lm_text"), tuple[str, ...]),
    **dict.fromkeys(("source_classes", "target_classes"), str),
}
_SETTINGS = {
    name: Option(name, _AS_TEXT.get(name, annotation), None, "")
    for kind in (SearchSettings, TrainingSettings, TuningSettings)
    for name, annotation in typing.get_type_hints(kind).items()
    if name not in _OF_THE_TEXT
}


@attrs.frozen
class Settings:
    """All that a command's flags say about one system."""

    training: TrainingSettings
    search: SearchChanges
    tuning: TuningSettings

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        def of(kind: type[attrs.AttrsInstance]) -> dict[str, Any]:
            return {name: changes[name] for name in attrs.fields_dict(kind) if name in changes}

        return Settings(
            attrs.evolve(self.training, **of(TrainingSettings)),
            attrs.evolve(self.search, changes=self.search.changes | of(SearchSettings)),
            attrs.evolve(self.tuning, **of(TuningSettings)),
        )


@attrs.frozen(eq=False)
class Variant:
    system: System
    changes: dict[str, Any]
    name: str = ""
    folder: str = ""
    """Those of its row, if it has one."""

    def spec(self, common: Settings) -> str:
        """In a fixed spelling, without the settings that change nothing."""

        def effect(changes: dict[str, Any]) -> tuple[object, ...]:
            settings = common.changed(changes)
            return settings.training, settings.search.of(self.system), settings.tuning

        spelled = [
            f"{_flag(name)}={spell_value(value)}"
            for name, value in sorted(self.changes.items())
            if effect({name: value}) != effect({})
        ]
        return self.system.spec() + (f"@{','.join(spelled)}" if spelled else "")


def parse_variant(spec: str) -> Variant:
    system, text = _split(spec.strip())
    rules_of(system)
    try:
        changes = {} if text is None else _parse_settings(text)
        Settings(TrainingSettings(), SearchChanges({}), TuningSettings()).changed(changes)
    except (ValueError, ReorderkitError) as error:
        raise ReorderkitError(f"system '{spec}': {str(error).removeprefix('--')}") from error
    idle = "distortion_limit" if system.search == "chart" else "span_limit"
    if idle in changes:
        log.warning(f"system '{spec}': {_flag(idle)} has no effect on the {system.search} search.")
    return Variant(system, changes)


def _flag(name: str) -> str:
    return name.replace("_", "-")


def _split(spec: str) -> tuple[System, str | None]:
    """An @ that no setting follows may belong to the value of a plugin's option."""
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
        if name in _OF_THE_TEXT:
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
