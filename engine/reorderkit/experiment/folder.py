"""The experiment folder."""

import hashlib
import re
from pathlib import Path

from reorderkit import files
from reorderkit_core import ReorderkitError
from reorderkit_core.systems import System

FORMAT = 1
MARKER = "experiment.json"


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
        files.write_json(folder / MARKER, {"reorderkit": "experiment", "format": FORMAT})


def system_folder(experiment: Path, system: System) -> Path:
    plain = re.sub("[:/]", ".", system.spec())
    name = re.sub(r"[^\w+=,.-]", "_", plain)
    if len(name) > 100 or name != plain:
        name = f"{name[:90]}-{hashlib.sha256(system.spec().encode()).hexdigest()[:8]}"
    return experiment / "systems" / name
