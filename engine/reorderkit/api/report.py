"""The report of a finished ablation, or of several side by side."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from reorderkit import defaults
from reorderkit.api.checking import checked
from reorderkit.experiment.results import Results
from reorderkit.report.comparison import write_report
from reorderkit.report.runs import Runs
from reorderkit.runtime.files import PathLike
from reorderkit_core import ReorderkitError

Run = PathLike | Results


@checked
def report_runs(runs: Iterable[Run] | Mapping[str, Run], out: PathLike | None = None) -> Runs:
    """Put finished `ablate` runs side by side, as the command `report` does.

    It writes tables and an HTML page, with a column for each run, to the folder `out`. The default
    folder is `reorderkit-report`. A column is headed by the name of its run's folder, unless you
    give the run as NAME=FOLDER or in a dict.

    If you give only one run, its full report is written again in the run's own folder. If you also
    give `out`, that report's HTML page is written to `out` instead, beside the tables.
    """
    given = [runs] if isinstance(runs, str | os.PathLike | Results) else runs
    pairs = list(given.items()) if isinstance(given, Mapping) else list(map(_headed, given))
    found = {label: run if isinstance(run, Results) else Results.load(run) for label, run in pairs}
    if not found or len(found) < len(pairs):
        raise ReorderkitError(
            "give runs whose folders have different names, or name each: ja=runs/ja/full."
        )
    first, *others = found.values()
    has_full_report = not others and bool(first.record)
    if has_full_report and out is None:
        write_report(first)
        return Runs(first.folder, found)
    side_by_side = Runs(Path(out or defaults.REPORT_FOLDER), found)
    side_by_side.write()
    if has_full_report:
        write_report(first, side_by_side.folder / "report.html")
    return side_by_side


def _headed(run: Run) -> tuple[str, Run]:
    if isinstance(run, str) and "=" in run and not os.path.exists(run):
        label, _, folder = run.partition("=")
        return label, folder
    path = (run.folder if isinstance(run, Results) else Path(run)).resolve()
    return (path.parent if path.is_file() else path).name, run
