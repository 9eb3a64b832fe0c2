"""Errors whose message is meant for the user, and is shown without a traceback."""

import difflib
from collections.abc import Iterable


class ReorderkitError(Exception):
    """Something that the user can put right. The message says where, what and how."""


class PluginError(ReorderkitError):
    """A plugin raised an exception or broke a hook's contract."""

    def __init__(self, plugin: str, hook: str, cause: str) -> None:
        super().__init__(plugin, hook, cause)

    def __str__(self) -> str:
        return "plugin '{}', hook {}: {}".format(*self.args)


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message about a mistyped `word`: the nearest valid word, then all of them."""
    choices = list(valid)
    nearest = difflib.get_close_matches(word, choices, n=1, cutoff=0.4)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}Choose from: {', '.join(choices)}."
