"""Results on standard output."""

import json
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

WIDTH = 100


def print_json(value: Any) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2))


def print_text(*paragraphs: str) -> None:
    """A terminal gets them broken between words."""
    for text in paragraphs:
        wrapped = textwrap.fill(text, WIDTH, break_long_words=False, break_on_hyphens=False)
        print(wrapped if sys.stdout.isatty() else text)


def print_command(command: str) -> None:
    from reorderkit.runtime.shell import for_shell

    print(" ", for_shell(command))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1, width: int = 1000
) -> None:
    """The first `labels` columns are text, and the rest numbers. `width` is for a file or pipe."""
    from rich.console import Console

    from reorderkit.runtime.tables import TextTable

    table = TextTable(headings, list(rows)).for_rich(labels)
    Console(markup=False, emoji=False, width=None if sys.stdout.isatty() else width).print(table)
