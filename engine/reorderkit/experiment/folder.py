"""The experiment folder."""

import hashlib
import itertools
import re
from pathlib import Path

from reorderkit.runtime import files
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.progress import log
from reorderkit.systems.specs import System
from reorderkit_core import ReorderkitError

FORMAT = 1
MARKER, RESULTS = "experiment.json", "results.json"
_MADE = (MARKER, "results.*", "report.html", "held-out", "systems", "folds", "precision")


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
        _mark(folder)


def take_over(folder: Path) -> None:
    """Steps of another engine will be made again, so say that, and keep what they gave."""
    if files.read_json(folder / MARKER).get("engine") == engine_checksum():
        return
    notice = f"{folder} was made by another version of reorderkit, so its steps are made again."
    if (folder / "systems").is_dir():
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        place = next(place for place in places if not place.exists())
        with files.replacing(place) as draft:
            for path in itertools.chain.from_iterable(map(folder.glob, _MADE)):
                files.link_or_copy(path, draft / path.name)
        notice += f" Its results and models are kept in {place}."
    log.warning(notice)
    _mark(folder)


def system_folder(experiment: Path, system: System | str) -> Path:
    spec = system if isinstance(system, str) else system.spec()
    plain = re.sub("[:/]", ".", spec)
    name = re.sub(r"[^\w+=,.@-]", "_", plain)
    if len(name) > 100 or name != plain or "/" in spec.partition("@")[2]:
        name = f"{name[:90]}-{hashlib.sha256(spec.encode()).hexdigest()[:8]}"
    return experiment / "systems" / name


def _mark(folder: Path) -> None:
    marker = {"reorderkit": "experiment", "format": FORMAT, "engine": engine_checksum()}
    files.write_json(folder / MARKER, marker)
