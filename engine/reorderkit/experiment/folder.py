"""The experiment folder: a store of steps, the results, and links from the documented paths.

A run only adds steps to the store. `publish` changes the rest when the run has finished, so an
interrupted run leaves the earlier results, and all that they name, as they were.
"""

import contextlib
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import attrs

from reorderkit.experiment.figures import EARLIER
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.plan import Plan, SystemConfig, added_to
from reorderkit.experiment.record import PLAN, Record
from reorderkit.experiment.results import RESULTS, Results
from reorderkit.experiment.steps import GIVEN
from reorderkit.runtime import files
from reorderkit.runtime.locks import locked
from reorderkit.runtime.mapped import remove
from reorderkit.runtime.progress import log
from reorderkit.runtime.sources import InMemory
from reorderkit.runtime.store import STEP_RECORD, Store, steps_behind
from reorderkit_core import ReorderkitError

FORMAT = 2
MARKER, STEPS = "experiment.json", "steps"
_LINKED = "systems", "folds", "precision", "held-out", "reference-order", "gold-order", "word-order"
_REPORTED = "results.md", "results.csv", "results.tex", "report.html", "plots", "breakdowns"


def stored_format(folder: Path) -> int | None:
    """None if the folder is new or empty. One that holds anything else is refused."""
    if (folder / MARKER).is_file() and "reorderkit" in (marker := files.read_json(folder / MARKER)):
        if marker.get("format") not in range(1, FORMAT + 1):
            raise ReorderkitError(f"{folder} has a format that needs a newer reorderkit.")
        return int(marker["format"])
    files.require_free(folder, files.is_draft)
    return None


def claim(folder: Path) -> None:
    if stored_format(folder) is None:
        folder.mkdir(parents=True, exist_ok=True)
        _mark(folder)


def _mark(folder: Path) -> None:
    files.write_json(folder / MARKER, {"reorderkit": "experiment", "format": FORMAT})


@contextlib.contextmanager
def opened_store(folder: Path) -> Iterator[Store]:
    """Lock the folder against other runs. Steps that only earlier results have are used again."""
    with locked(folder, lock=files.draft_beside(folder / "run", "lock")):
        claim(folder)
        yield Store(folder.resolve() / STEPS, sorted(folder.glob(f"{EARLIER}/*/{STEPS}")))


def added_to_run(results: Results, plan: Plan) -> Plan:
    """The plan of `--add`. A folder of format 1 stores no plan, so only its rows are known."""
    if results.record:
        earlier = Record.load(results.folder / results.record).plan
    else:
        systems = [SystemConfig.of(f"{row.name}=" * row.is_named + row.system) for row in results]
        earlier = Plan(systems, plan.flags)
    systems = list(earlier.systems)
    for number, row in enumerate(results):
        if row.is_outside:
            copy = (results.folder / row.output).with_name(GIVEN)
            output = InMemory(str(copy), files.written_lines(copy))
            systems[number] = attrs.evolve(systems[number], output=output)
    return added_to(attrs.evolve(earlier, systems=systems), plan)


def require_same_text(results: Results, fold: Fold) -> None:
    """Otherwise `--add` would train the earlier rows anew, and change them."""
    if results.record:
        checksums = Record.load(results.folder / results.record).facts["checksums"]
        if checksums != fold.checksums():
            raise ReorderkitError(
                "--add needs the earlier run's text, and this one differs in the corpus or in a "
                f"file that a flag names. The earlier run was:\n  {results.signature.command}"
            )


def publish(results: Results, store: Store) -> None:
    """Make these the folder's results, and remove the steps that they do not use."""
    folder, step = results.folder, store.folder / Path(results.record).name
    is_older = stored_format(folder) != FORMAT
    if (folder / RESULTS).exists() or (is_older and (folder / "systems").exists()):
        _backup_previous_results(results)
    for name in (*_REPORTED, *(*_LINKED, "shared") * is_older):
        remove(folder / name)
    results.save()
    _mark(folder)
    record = Record.load(step)
    files.write_json(folder / PLAN, record.plan.stored())
    _link(folder, record.paths)
    store.remove_unused(step)


def _link(folder: Path, paths: dict[str, Path]) -> None:
    """Give each path hard links to its step's files, and remove the paths of any other run."""
    for record in [r for name in _LINKED for r in (folder / name).rglob(STEP_RECORD)]:
        step = paths.get(record.parent.relative_to(folder).as_posix())
        if step is None or files.read_json(record)["name"] != step.name:
            remove(record.parent)
            with contextlib.suppress(OSError):
                os.removedirs(record.parent.parent)
    for path, step in paths.items():
        if not (folder / path / STEP_RECORD).exists():
            with files.replacing(folder / path) as draft:
                files.link_or_copy(step, draft)


def _backup_previous_results(results: Results) -> None:
    """Keep the folder's results under `earlier`, unless they are kept elsewhere already."""
    folder, previous = results.folder, _results_in(results.folder)
    if previous and _scored(previous) <= _scored(results):
        return
    for number in itertools.count(1):
        if not (place := folder / EARLIER / str(number)).exists():
            _link_whole_run(folder, previous, place)
            break
        if previous and (kept := _results_in(place)) and _scored(previous) <= _scored(kept):
            break
    reason = "the results have changed"
    if not previous or previous.signature.versions != results.signature.versions:
        reason = f"{folder} was made by another version of reorderkit, or of a library"
    elif gone := {row.system for row in previous} - {row.system for row in results}:
        reason = f"this list lacks {len(gone)} of the rows in {folder}, which --add would keep"
    log.warning(f"{reason}. The earlier results and models are kept in {place}.")


def _link_whole_run(folder: Path, results: Results | None, place: Path) -> None:
    """The copy has its own links to its steps, so deleting it frees all that only it uses."""
    steps = {*(folder / STEPS).glob("[!.]*")} if results is None else set[Path]()
    if results and results.record:
        steps = steps_behind(folder / results.record)
    with files.replacing(place) as draft:
        (draft / STEPS).mkdir()
        for path in (
            *(folder / name for name in (MARKER, PLAN, RESULTS, *_LINKED, *_REPORTED)),
            *steps,
        ):
            if path.exists():
                files.link_or_copy(path, draft / path.relative_to(folder))


def _scored(results: Results) -> set[object]:
    """What the results rest on. A step's name stands for all its inputs."""
    return {(row.system, row.output, len(row.runs)) for row in results}


def _results_in(folder: Path) -> Results | None:
    """None if there are none, or if their file is damaged."""
    with contextlib.suppress(ReorderkitError):
        return Results.load(folder)
    return None
