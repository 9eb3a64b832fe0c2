"""Commands that run as they are printed. They are stored in the quotes of a POSIX shell."""

import re
import shlex
import sys


def as_argument(path: object) -> str:
    """The path in a form that is not taken for a flag."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def for_shell(command: str) -> str:
    """The command for this system. Windows gets double quotes, which cmd and PowerShell know."""
    if sys.platform != "win32":
        return command
    return " ".join(map(_in_double_quotes, shlex.split(command)))


def _in_double_quotes(word: str) -> str:
    if re.fullmatch(r"[\w.:/\\+=-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda end: end[1] * 2 + end[2] * 2, word) + '"'
