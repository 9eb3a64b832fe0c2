"""`reorderkit report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import reorderkit
from reorderkit import defaults
from reorderkit.cli.printing import print_table, print_text


def report(
    runs: Annotated[
        list[str], Argument(metavar="[NAME=]RUN...", help="Folders that `ablate` has finished.")
    ],
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help=f"The folder to write.  [default: {defaults.REPORT_FOLDER}]"),
    ] = None,
) -> None:
    """Put finished comparisons side by side, or write one comparison's full report again."""
    side_by_side = reorderkit.report_runs(runs, out)
    print_table(*side_by_side.scores())
    print_text("", *side_by_side.warnings())
    print(f"Report: {side_by_side.folder / 'report.html'}")
