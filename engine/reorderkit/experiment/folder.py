"""The experiment folder. Each step keeps a record of its inputs, and is redone if they change."""

import hashlib
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reorderkit import files
from reorderkit_core import ReorderkitError
from reorderkit_core.systems import System

FORMAT = 1
MARKER = "experiment.json"
RECORD = "inputs.json"


def claim(folder: Path) -> None:
    """Take a new or empty folder, or one that an earlier experiment wrote."""
    if (folder / MARKER).is_file() and "reorderkit" in (marker := files.read_json(folder / MARKER)):
        if marker.get("format") != FORMAT:
            raise ReorderkitError(f"{folder} has a format that needs a newer reorderkit.")
        return
    files.require_free(folder, files.is_draft)
    folder.mkdir(parents=True, exist_ok=True)
    files.write_json(folder / MARKER, {"reorderkit": "experiment", "format": FORMAT})


def run_step(folder: Path, inputs: dict[str, Any], work: Callable[[Path], None]) -> None:
    """Have `work` fill the folder, unless it is already filled from the same inputs."""
    files.recover(folder)
    record = folder / RECORD
    if not record.is_file() or files.read_json(record) != json.loads(json.dumps(inputs)):
        with files.replacing(folder) as draft:
            work(draft)
            files.write_json(draft / RECORD, inputs)


def system_folder(experiment: Path, system: System) -> Path:
    name = re.sub(r"[^\w+=,.-]", "_", system.spec())
    if len(name) > 100:
        name = f"{name[:90]}-{hashlib.sha256(system.spec().encode()).hexdigest()[:8]}"
    return experiment / "systems" / name
