"""The experiment folder."""

import hashlib
import re
from pathlib import Path

from reorderkit.runtime import files
from reorderkit.runtime.engine import engine_checksum
from reorderkit.systems.specs import System
from reorderkit_core import ReorderkitError

FORMAT = 1
MARKER, RESULTS = "experiment.json", "results.json"
MADE = f"{MARKER} results.* report.html plots breakdowns held-out systems folds precision".split()
LONGEST_NAME = 64
"""Of a system's folder. Windows allows 260 characters for a whole path."""


def require_claimable(folder: Path) -> None:
    """It must be new or empty, or one that an earlier experiment wrote."""
    if (folder / MARKER).is_file() and "reorderkit" in (marker := files.read_json(folder / MARKER)):
        if marker.get("format") != FORMAT:
            raise ReorderkitError(f"{folder} has a format that needs a newer reorderkit.")
    else:
        files.require_free(folder, files.is_draft)


def claim(folder: Path) -> None:
    require_claimable(folder)
    if not (folder / MARKER).is_file():
        folder.mkdir(parents=True, exist_ok=True)
        mark(folder)


def is_of_this_engine(folder: Path) -> bool:
    return bool(files.read_json(folder / MARKER).get("engine") == engine_checksum())


def system_folder(experiment: Path, system: System | str) -> Path:
    """After a row's name or its spec, as far as every file system allows."""
    spec = system if isinstance(system, str) else system.spec()
    plain = re.sub("[:/]", ".", spec)
    name = re.sub(r"[^\w+=,.@-]|^\.|\.$", "_", plain)
    if len(name) > LONGEST_NAME or name != plain or "/" in spec.partition("@")[2]:
        name = f"{name[: LONGEST_NAME - 9]}-{hashlib.sha256(spec.encode()).hexdigest()[:8]}"
    return experiment / "systems" / name


def mark(folder: Path) -> None:
    marker = {"reorderkit": "experiment", "format": FORMAT, "engine": engine_checksum()}
    files.write_json(folder / MARKER, marker)
