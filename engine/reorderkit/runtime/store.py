"""The only cache of results: a folder for each finished step, named after a hash of its inputs.

A step is a function whose arguments are its inputs, and which writes files. It is known by its
folder, so passing that path to another step makes that step depend on it. The engine's source is
an input of every step, so no result rests on the steps of two versions.
"""

import contextlib
import functools
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from reorderkit.runtime import files
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.fingerprint import fingerprint
from reorderkit.runtime.locks import locked
from reorderkit.runtime.mapped import remove
from reorderkit.runtime.workspace import Workspace

STEP_RECORD = "step.json"


class Job(NamedTuple):
    """The last argument of every step's function."""

    folder: Path
    """An empty folder to write into. It becomes the step's folder if the function returns."""
    checkpoints: Path
    """A place for partial work, which a step that was interrupted finds again."""
    work: Workspace
    label: str
    """What the step is called in messages."""


@attrs.frozen(eq=False)
class Step:
    folder: Path
    call: functools.partial[None]
    label: str
    needs: list[Path]
    """The steps that must be finished before this one starts."""
    seconds: float
    """A rough estimate of its CPU time."""

    def run(self, work: Workspace) -> None:
        """The lock waits for others at the same step, such as a worker whose scheduler has gone."""
        checkpoints = files.draft_beside(self.folder, "steps")
        with locked(self.folder, waits=True):
            if self.folder.is_dir():
                return
            with files.replacing(self.folder) as draft:
                started = time.perf_counter()
                self.call(Job(draft, checkpoints, work, self.label))
                needs = list(dict.fromkeys(need.name for need in self.needs))
                record = {"name": self.folder.name, "label": self.label, "needs": needs}
                seconds = time.perf_counter() - started
                files.write_json(draft / STEP_RECORD, {**record, "seconds": seconds})
            remove(checkpoints)


@attrs.frozen(eq=False)
class Store:
    folder: Path
    """An absolute path, which a cluster's workers can follow too."""
    archives: Sequence[Path] = ()
    """Other stores. A finished step that one of them has is linked from there."""
    steps: dict[Path, Step] = attrs.field(factory=dict, init=False)
    """Those that have been added, by their folders."""

    def add(
        self,
        call: functools.partial[None],
        label: str,
        seconds: float = 0,
        after: Sequence[Path] = (),
        inputs: object = None,
    ) -> Path:
        """Declare a step without running it, and return the folder that it has or will have.

        The step's inputs are the arguments of `call`, unless `inputs` names all that its result
        depends on. It also waits for the steps in `after`, which do not change its result.
        """
        name = call.func.__name__
        key, needs = fingerprint([engine_checksum(), inputs or (call.args, call.keywords)])
        folder = self.folder / f"{name}-{key[:12]}"
        self.steps.setdefault(folder, Step(folder, call, label, [*needs, *after], seconds))
        for archive in self.archives:
            if (archive / folder.name).is_dir() and not folder.exists():
                with files.replacing(folder) as draft:
                    files.link_or_copy(archive / folder.name, draft)
        return folder

    def run(self, step: Path, work: Workspace) -> Path:
        """Run one step here and now, unless it is finished. An `Executor` runs whole graphs."""
        self.steps[step].run(work)
        return step

    def remove_unused(self, last: Path) -> None:
        """Remove all but the step `last`, and the steps that it was made from."""
        for path in {*self.folder.iterdir()} - steps_behind(last):
            remove(path)


def steps_behind(last: Path) -> set[Path]:
    """A finished step, and all the finished steps that it was made from."""
    found, waiting = set[Path](), [last]
    while waiting:
        if (step := waiting.pop()) not in found and step.is_dir():
            found.add(step)
            waiting += map(step.with_name, files.read_json(step / STEP_RECORD)["needs"])
    return found


def is_in_a_store(path: Path) -> bool:
    """Whether the path lies directly in a step's own folder, and not in a link to one."""
    record = path.resolve().with_name(STEP_RECORD)
    return record.is_file() and files.read_json(record).get("name") == record.parent.name


@contextlib.contextmanager
def store_beside(output: Path) -> Iterator[Store]:
    """Lock an output folder, and keep steps beside it until the block has ended well."""
    store = Store(files.draft_beside(output.resolve(), "steps"))
    with locked(output):
        yield store
        remove(store.folder)
