"""What an earlier run has left in the folder: its rows for `--add`, and a copy of what would go."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.folder import MADE, RESULTS, is_of_this_engine, mark
from reorderkit.experiment.outside import GIVEN
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import Trial
from reorderkit.runtime import files
from reorderkit.runtime.mapped import remove
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError

_MAY_DIFFER = (
    "system output plugin precision metric alignment source-trees encoding columns tokenize "
    "no-tokenize"
)
"""With `--add`. The checksums stand for the last six."""


def results_in(folder: Path) -> Results | None:
    """A damaged file is about to be kept aside and written anew."""
    with contextlib.suppress(ReorderkitError):
        return Results.load(folder)
    return None


def added_to(earlier: Results, rows: Sequence[Row]) -> list[Row]:
    """A row that is there already stays in its place, and takes a name if it is now given one."""
    kept = [_row(earlier.folder, system) for system in earlier.systems]
    specs = [row.spec for row in kept]
    for row in rows:
        if row.spec not in specs or bool(row.output) != bool(kept[specs.index(row.spec)].output):
            kept.append(row)
        elif row.is_named:
            kept[specs.index(row.spec)] = row
    return kept


def _row(folder: Path, system: SystemResult) -> Row:
    output = Path(system.output)
    if not system.is_named:
        return Row(system.system)
    given = (folder / output).with_name(GIVEN) if system.is_outside else None
    return Row(system.system, system.name, True, output.parts[1], given)


def require_same_terms(earlier: Signature, now: Signature) -> None:
    """Else `--add` would train the earlier rows anew, and change them."""
    before, after = earlier.flags(), now.flags()
    flags = sorted((before.keys() | after.keys()) - {*_MAY_DIFFER.split()})
    differing = [f"--{flag}" for flag in flags if before.get(flag) != after.get(flag)]
    shared = (earlier.checksums.keys() | now.checksums.keys()) - {"trees", "preorder"}
    if not differing and any(earlier.checksums.get(k) != now.checksums.get(k) for k in shared):
        differing = ["the corpus"]
    if differing:
        raise ReorderkitError(
            f"--add needs the earlier run's corpus and flags, and this one differs in "
            f"{', '.join(differing)}. For one row alone, write SPEC@flag=value. The earlier run "
            f"was:\n  {earlier.command}"
        )


def reuse_renamed(earlier: Results, trials: Sequence[Trial], specs: Sequence[str]) -> None:
    """A row that has a new name starts from the steps under its old one."""
    old = {row.system: Path(row.output).parts[1] for row in earlier.systems if row.model}
    for trial, spec in zip(trials, specs, strict=True):
        if spec in old and not trial.folder.exists():
            for parent in ("systems", "folds/*/systems", "precision/*/systems"):
                for path in (place / old[spec] for place in earlier.folder.glob(parent)):
                    if path.is_dir() and not (new := path.with_name(trial.folder.name)).exists():
                        with files.replacing(new) as draft:
                            files.link_or_copy(path, draft)


@contextlib.contextmanager
def keeping(folder: Path, earlier: Results | None, rows: Sequence[Row]) -> Iterator[None]:
    """Keep a copy under `earlier/`, unless the results after the block hold all that it has."""
    has_work = (folder / RESULTS).is_file() or (folder / "systems").is_dir()
    notice = ""
    if not is_of_this_engine(folder) and has_work:
        notice = f"{folder} was made by another version of reorderkit, so its steps are made again."
    elif earlier and (gone := {s.system for s in earlier.systems} - {row.spec for row in rows}):
        notice = f"this list lacks {len(gone)} of the rows in {folder}, which --add would keep."
    place = _copied(folder) if notice or (folder / RESULTS).is_file() else None
    if notice:
        log.warning(f"{notice} Its results and models are kept in {place}.")
    mark(folder)
    yield
    if place and not notice:
        if earlier and _holds_all(Results.load(folder), earlier):
            remove(place)
            with contextlib.suppress(OSError):
                place.parent.rmdir()
        else:
            log.warning(f"the results have changed. The earlier ones are kept in {place}.")


def _copied(folder: Path) -> Path:
    """A run that was stopped has made the copy already."""
    for number in itertools.count(1):
        place = folder / "earlier" / str(number)
        if not place.exists():
            break
        pair = (place / RESULTS, folder / RESULTS)
        if all(map(Path.is_file, pair)) and pair[0].read_bytes() == pair[1].read_bytes():
            return place
    with files.replacing(place) as draft:
        for path in itertools.chain.from_iterable(map(folder.glob, MADE)):
            files.link_or_copy(path, draft / path.name)
    return place


def _holds_all(results: Results, earlier: Results) -> bool:
    def figures(of: Results) -> set[tuple[object, ...]]:
        run = of.sentences, of.signature.versions.get("engine"), of.signature.checksums["test"]
        return {(row.system, *row.runs, row.chrf, row.tau, row.dev_bleu, run) for row in of.systems}

    return figures(earlier) <= figures(results)
