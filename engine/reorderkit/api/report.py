"""Several finished ablations side by side."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from reorderkit import defaults
from reorderkit.api.checking import checked
from reorderkit.experiment.results import Results
from reorderkit.report.runs import Runs
from reorderkit.runtime.files import PathLike
from reorderkit_core import ReorderkitError

Run = PathLike | Results


@checked
def report_runs(
    runs: Iterable[Run] | Mapping[str, Run], out: PathLike = defaults.REPORT_FOLDER
) -> Runs:
    """The command `report`: one set of tables and one page, with a column for each run.

    A column is headed by its folder's name, unless the run comes as NAME=FOLDER or in a dict.
    """
    given = [runs] if isinstance(runs, str | os.PathLike | Results) else runs
    pairs = list(given.items()) if isinstance(given, Mapping) else list(map(_headed, given))
    found = {label: run if isinstance(run, Results) else Results.load(run) for label, run in pairs}
    if not found or len(found) < len(pairs):
        raise ReorderkitError(
            "give runs whose folders have different names, or name each: ja=runs/ja/full."
        )
    side_by_side = Runs(Path(out), found)
    side_by_side.write()
    return side_by_side


def _headed(run: Run) -> tuple[str, Run]:
    if isinstance(run, str) and "=" in run and not os.path.exists(run):
        label, _, folder = run.partition("=")
        return label, folder
    path = (run.folder if isinstance(run, Results) else Path(run)).resolve()
    return (path.parent if path.is_file() else path).name, run
