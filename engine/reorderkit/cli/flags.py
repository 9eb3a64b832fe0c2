"""Flags: those that `reorderkit.keywords` defines, and arguments that several commands share."""

import inspect
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option
from typer.core import TyperCommand

import reorderkit
from reorderkit.keywords import FLAGS
from reorderkit.settings.fields import Flag, Section

Command = TypeVar("Command", bound=Callable[..., None])

Quiet = Annotated[
    bool, Option("--quiet", help="Show no progress, only warnings.", rich_help_panel="Resources")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Corpus = Annotated[
    list[Path],
    Argument(
        help="A corpus folder, a file for each language, or one file with both languages (a "
        "table, TMX, XLIFF, PO or an archive)."
    ),
]
SourceFile = Annotated[
    Path,
    Argument(
        help="The source text, with one sentence on each line, or one file with both "
        "languages (a table, TMX, XLIFF or PO)."
    ),
]
TargetFile = Annotated[Path | None, Argument(help="The translation of SOURCE, line by line.")]
Alignment = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Use these links instead of aligning. Each sentence pair has a line such as 0-0 1-2.",
        rich_help_panel="Input",
    ),
]
AnyModel = Annotated[Path, Argument(help="A model folder or a moses.ini.")]
Input = Annotated[Path | None, Argument(help="The file of source text.  [default: standard input]")]

_PLUGIN = Flag("Input", list[Path], "Load plugins from this file. Repeatable.", "FILE.py")


class Sectioned(TyperCommand):
    """Help in sections. typer's own need rich, which would double the wait for them."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        titles = ("Arguments", *typing.get_args(Section))
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in titles}
        for parameter in self.get_params(ctx):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(ctx):
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def with_flags(*given: type | str) -> Callable[[Command], Command]:
    """Add flags to a command, by their keywords or by groups of those. It takes `**settings`."""
    names = (
        name for one in given for name in ([one] if isinstance(one, str) else one.__annotations__)
    )
    added = {name: as_parameter(name, FLAGS[name]) for name in names}

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        *parameters, _ = signature.parameters.values()
        parameters += added.values()
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return command

    return decorate


def with_plugin_files(command: Callable[..., None]) -> Callable[..., None]:
    """Add --plugin to a command."""
    signature = inspect.signature(command)

    def run(**arguments: Any) -> None:
        for path in arguments.pop("plugin") or ():
            reorderkit.load_plugin_file(path)
        command(**arguments)

    parameters = [*signature.parameters.values(), as_parameter("plugin", _PLUGIN)]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return run


def as_parameter(name: str, flag: Flag) -> inspect.Parameter:
    """A flag that is not given is None, so that a function can tell it from one that is."""
    help = f"{flag.help}  [default: {flag.default}]" if flag.default else flag.help
    option = Option(
        *flag.spellings, metavar=flag.metavar or None, help=help, rich_help_panel=flag.section
    )
    annotation: Any = Annotated[flag.kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
