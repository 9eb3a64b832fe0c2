"""Writing files and folders so that a crash leaves the old one or the new one."""

import atexit
import contextlib
import errno
import filecmp
import gc
import itertools
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from reorderkit.runtime.mapped import mapped_within, remove
from reorderkit_core import ReorderkitError

PathLike = str | os.PathLike[str]
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OF_THE_DESKTOP = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory")
"""File managers leave these in any folder that they show."""


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Add the path to an error about a full disk, which does not say where the write failed."""
    try:
        yield
    except OSError as error:
        if error.errno in NO_ROOM and error.filename is None:
            error.filename = str(path)
        raise


def write_text(path: Path, text: str) -> None:
    draft = draft_beside(path, "new")
    with naming(path), draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    write_text(path, "".join(f"{line}\n" for line in lines))


def write_json(path: Path, value: Any) -> None:
    write_text(path, json.dumps(value, ensure_ascii=False, indent=2, allow_nan=False) + "\n")


def written_lines(path: Path) -> list[str]:
    """The lines that `write_lines` has written, exactly."""
    return path.read_bytes().decode().split("\n")[:-1]


def read_json(path: Path) -> dict[str, Any]:
    try:
        value = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise ReorderkitError(f"{path} is damaged: {error}.") from error
    if not isinstance(value, dict):
        raise ReorderkitError(f"{path} is damaged: it holds no JSON object.")
    return value


def link_or_copy(source: Path, target: Path) -> None:
    """Copy a file or a folder, by hard links if possible. No file is ever changed in place."""
    if source.is_dir():
        target.mkdir(exist_ok=True)
        for path in itertools.filterfalse(is_draft, source.iterdir()):
            link_or_copy(path, target / path.name)
        return
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def link_duplicates(folder: Path, others: Iterable[Path]) -> None:
    """Replace each file of the folder by a hard link, if another folder has the same content."""
    by_size: dict[int, list[Path]] = {}
    for original in (path for other in others for path in other.iterdir()):
        by_size.setdefault(original.stat().st_size, []).append(original)
    for path in list(folder.iterdir()):
        for original in by_size.get(path.stat().st_size, ()):
            if filecmp.cmp(path, original, shallow=False):
                path.unlink()
                link_or_copy(original, path)
                break


def require_writable(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise ReorderkitError(f"{nearest} is a file. Name a new or empty folder for the output.")
    if not os.access(nearest, os.W_OK):
        raise ReorderkitError(f"{nearest} is not writable. Name another folder for the output.")


def require_free(folder: Path, is_ours: Callable[[Path], bool]) -> None:
    """Refuse an output folder that holds anything which this command did not write."""
    require_writable(folder)
    for entry in sorted(folder.iterdir()) if folder.exists() else ():
        if not (is_ours(entry) or _OF_THE_DESKTOP.fullmatch(entry.name)):
            raise ReorderkitError(
                f"{folder} already holds something else ({entry.name}), and was left as it is. "
                "Name a new or empty folder for the output."
            )


def require_file_replaceable(path: Path, is_ours: Callable[[bytes], object], kind: str) -> None:
    """Refuse an output file that exists, unless it is empty or its content `is_ours`."""
    require_writable(path.parent)
    if path.exists() and not (
        path.is_file() and (not (content := path.read_bytes()) or is_ours(content))
    ):
        raise ReorderkitError(
            f"{path} already holds something other than {kind}, and was left as it is. "
            "Name a new file for the output."
        )


def require_replaceable(folder: Path, is_ours: Callable[[Path], bool]) -> None:
    """Check, before any work, that `replacing` may be used on the folder."""
    if folder.resolve() == Path.cwd():
        raise ReorderkitError("the output cannot be the current folder. Name one inside it.")
    require_writable(folder.resolve().parent)
    require_free(folder, is_ours)


@contextlib.contextmanager
def draft_folder(path: Path) -> Iterator[Path]:
    """An empty folder beside the path, for the length of the block."""
    draft = draft_beside(path, "new")
    remove(draft)
    draft.mkdir(parents=True)
    try:
        with naming(path):
            yield draft
    finally:
        remove(draft)


@contextlib.contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `folder` if the block ends well."""
    folder = folder.resolve()
    recover(folder)
    old = draft_beside(folder, "old")
    remove(old)
    with draft_folder(folder) as draft:
        yield draft
        try:
            if folder.exists():
                _set_aside(folder, old)
            draft.rename(folder)
        finally:
            recover(folder)
    remove(old)


def _set_aside(folder: Path, place: Path) -> None:
    """Rename the folder. Windows refuses that while a file in it is mapped."""
    if mapped_within(folder):
        gc.collect()  # Closes those that are no longer in use.
    try:
        folder.rename(place)
    except PermissionError as error:
        if not mapped_within(folder):
            raise
        raise ReorderkitError(
            f"{folder} cannot be replaced while a model from it is open. Delete that object first, "
            "or name another folder."
        ) from error


def recover(folder: Path) -> None:
    """Bring back the old folder after a crash between the two renames of `replacing`."""
    if not folder.exists() and (old := draft_beside(folder.resolve(), "old")).exists():
        old.rename(folder)


def is_draft(path: Path) -> bool:
    """Whether an interrupted write left this behind."""
    return path.name.endswith(
        tuple(f".reorderkit-{state}" for state in ("new", "old", "scratch", "steps", "lock"))
    )


def draft_beside(path: Path, state: str) -> Path:
    return path.with_name(f".{path.name}.reorderkit-{state}")


def temporary_folder() -> Path:
    """A folder for an output that was given no place. It lasts as long as the process."""
    folder = Path(tempfile.mkdtemp(prefix="reorderkit-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
