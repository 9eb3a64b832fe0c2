"""Results on standard output."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any


def print_json(value: Any) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are text, and the rest numbers."""
    from rich.console import Console

    from reorderkit.runtime.tables import Table

    table = Table(headings, list(rows)).for_rich(labels)
    # A file or a pipe gets whole lines, however long.
    Console(markup=False, emoji=False, width=None if sys.stdout.isatty() else 1000).print(table)
