"""A clear error for a keyword that a function lacks. One that is None gets its default."""

import functools
import inspect
import numbers
import typing
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from reorderkit.keywords import FLAGS
from reorderkit.settings.fields import Flag
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class KeywordError(ReorderkitError, TypeError):
    pass


def checked(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """It knows the function's own keywords, and those that its `**` is annotated with."""
    names, flags, defaults = [], dict[str, Flag](), {}
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            group = typing.get_args(parameter.annotation)[0]
            flags = {name: FLAGS[name] for name in group.__annotations__}
        else:
            names.append(parameter.name)
        if parameter.name in FLAGS and parameter.default is not parameter.empty:
            defaults[parameter.name] = parameter.default

    @functools.wraps(function)
    def checking(*arguments: Arguments.args, **given: Arguments.kwargs) -> Result:
        for name, value in given.items():
            if name not in names and name not in flags:
                remedy = suggestion(name, [*names, *flags])
                raise KeywordError(f"{function.__name__}() has no keyword '{name}'. {remedy}")
            is_number = name in flags and flags[name].kind in (int, float)
            if is_number and not isinstance(value, numbers.Real | None):
                raise KeywordError(f"{function.__name__}(): {name} is a number, not {value!r}.")
            given[name] = defaults.get(name) if value is None else value
        return function(*arguments, **given)

    return checking
