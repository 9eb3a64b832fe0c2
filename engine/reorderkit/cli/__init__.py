"""The command line. It parses arguments and prints; the work is in `reorderkit.api`."""

import atexit
import gc
import importlib
import os
import sys
from typing import Annotated

import typer

from reorderkit.cli import flags

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS = """
    demo ablate report classify stats align data train tune translate explain preorder
    preorder_corpus evaluate export plugins new_plugin
"""
for _name in _COMMANDS.split():
    _command = getattr(importlib.import_module(f"reorderkit.cli.{_name}"), _name)
    app.command(cls=flags.Sectioned)(flags.with_plugin_files(_command))


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"reorderkit {version('reorderkit')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Train, tune and compare word-order models for machine translation.

    New here? Run: reorderkit demo
    """


def main() -> None:
    # Importing numba makes a great many objects that stay. With the usual settings, searching them
    # for garbage, again and again and once more at the end, takes a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # OpenBLAS starts a thread for each core as it loads, and those spin whatever --jobs is.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="reorderkit")
    except Exception as error:
        from reorderkit_core.contract.errors import ReorderkitError

        expected = ReorderkitError | OSError | MemoryError
        if os.environ.get("REORDERKIT_DEBUG") or not isinstance(error, expected):
            raise
        if isinstance(error, MemoryError):
            sys.exit("error: out of memory. Try --memory, fewer --jobs, or a smaller --beam.")
        from reorderkit.runtime.files import NO_ROOM

        if isinstance(error, OSError) and error.errno in NO_ROOM:
            sys.exit(
                f"error: {error.filename or 'the output'} could not be written: {error.strerror}. "
                "Make room, and the same command goes on from its last finished step."
            )
        sys.exit(f"error: {error}")
