"""How a setting is declared, checked, and shown as a flag."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

import attrs

from reorderkit.systems.suggestions import suggestion

Group = TypeVar("Group", bound=attrs.AttrsInstance)
Section = Literal["Options", "Rows", "Input", "Training", "Tuning", "Search", "Resources"]
"""The sections of `--help`, in their order."""
LARGEST = 10**9


class Flag(NamedTuple):
    """A keyword as the command line shows it."""

    section: Section
    kind: Any
    """The type that the command line parses."""
    help: str
    metavar: str = ""
    default: str = ""
    """The default in words, for the help."""
    spellings: tuple[str, ...] = ()
    """Its flags, if they are not just the keyword with dashes."""


def setting(
    section: Section,
    default: Any,
    help: str,
    *,
    kind: Any = None,
    within: tuple[float, float] | None = None,
    choices: Sequence[str] = (),
    metavar: str = "",
    shown: str | None = None,
    spellings: tuple[str, ...] = (),
    converter: Any = None,
) -> Any:
    """An attrs field that is also a keyword of the Python API and a flag of the command line.

    `kind` is needed if it is not the default's type. `within` has the lowest and the highest valid
    value. `shown` describes the default in the help, if its value alone would not.
    """
    kind = kind or type(default)
    metavar = metavar or "|".join(choices) or {int: "N", float: "X"}.get(kind, "")
    if shown is None:
        shown = "" if default is None or isinstance(default, bool | tuple) else str(default)

    def check(_settings: object, field: "attrs.Attribute[Any]", value: Any) -> None:
        if choices and value not in choices:
            raise refusal(f"there is no {field.name} '{value}'. {suggestion(value, choices)}")
        if within and value is not None:
            _check_bounds(flag_of(field.name), value, kind, *within)

    metadata = {"flag": Flag(section, kind, help, metavar, shown, spellings)}
    return attrs.field(default=default, validator=check, converter=converter, metadata=metadata)


def _check_bounds(flag: str, value: float, kind: type, low: float, high: float) -> None:
    if high == LARGEST and not value >= low:
        raise refusal(f"{flag} must be at least {low}, not {value}.")
    if not low <= value <= high:
        raise refusal(f"{flag} must be from {low} to {high:,}, not {value}.")
    if kind is int and not isinstance(value, numbers.Integral):
        raise refusal(f"{flag} must be a whole number, not {value}.")


def flag_of(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def refusal(message: str) -> Exception:
    """A `ReorderkitError`. Importing that class loads numba, so it waits until one is raised."""
    from reorderkit_core import ReorderkitError

    return ReorderkitError(message)


def among(group: type[attrs.AttrsInstance], keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the keywords that are fields of the group, and are not None."""
    return {k: keywords[k] for k in attrs.fields_dict(group) if keywords.get(k) is not None}


def settings_from(group: type[Group], keywords: Mapping[str, Any]) -> Group:
    """The group's settings. A keyword that is missing or None keeps its default."""
    return group(**among(group, keywords))
