"""A plugin's options, which are attrs fields."""

from collections.abc import Callable
from typing import Any, TypeVar

import attrs

Value = TypeVar("Value")
Check = Callable[[Any], None]


def option(default: Value, help: str, check: Check | None = None) -> Value:
    """Declare a field of a plugin as an option, which users set in a spec, as in `mine:window=3`.

    The field's annotation may be bool, int, float, str, a Literal, a union of these, or
    `tuple[X, ...]`. `check` gets a value of that type, and raises ValueError if it is not allowed.
    """
    validator = None if check is None else lambda _plugin, _field, value: check(value)
    return attrs.field(default=default, validator=validator, metadata={"help": help})


def between(low: float, high: float) -> Check:
    """Return a check for `option` that a number lies strictly between `low` and `high`.

    A value that is a string is not checked, for options of a type such as `float |
    Literal["auto"]`.
    """

    def check(value: Any) -> None:
        if not isinstance(value, str) and not low < value < high:
            raise ValueError(f"{value} must be above {low} and below {high}.")

    return check


def above(low: float) -> Check:
    """Return a check for `option` that a number is greater than `low`."""

    def check(value: Any) -> None:
        if value <= low:
            raise ValueError(f"{value} must be above {low}.")

    return check


def at_least(low: float) -> Check:
    """Return a check for `option` that a number is `low` or greater."""

    def check(value: Any) -> None:
        if value < low:
            raise ValueError(f"{value} must be at least {low}.")

    return check
