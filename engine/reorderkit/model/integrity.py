"""Checksums of a model's files, and a memory of the large models that have been checked."""

import contextlib
import hashlib
import json
import zlib
from pathlib import Path

import platformdirs

from reorderkit_core import ReorderkitError

REMEMBERED_FROM = 16 << 20
"""A model of this many bytes is checked only once. A smaller one is checked on each opening."""


def file_checksums(folder: Path) -> dict[str, str]:
    return {path.name: _checksum(path) for path in sorted(folder.glob("*.npy"))}


def require_intact(folder: Path, checksums: dict[str, str]) -> None:
    for path in sorted(folder.glob("*.npy")):
        if path.name in checksums and _checksum(path) != checksums[path.name]:
            raise ReorderkitError(
                f"{path} has been edited or damaged since it was written. "
                "Copy the model again, or retrain."
            )


def was_checked(folder: Path) -> bool:
    stamp = _stamp(folder)
    return stamp is not None and stamp.exists()


def remember_checked(folder: Path) -> None:
    if stamp := _stamp(folder):
        with contextlib.suppress(OSError):
            stamp.parent.mkdir(parents=True, exist_ok=True)
            stamp.touch()


def _stamp(folder: Path) -> Path | None:
    """The file that marks a checked model. Its name hashes change times, which no copy can set."""
    found = [(path.name, path.stat()) for path in sorted(folder.glob("*.npy"))]
    if sum(status.st_size for _, status in found) < REMEMBERED_FROM:
        return None
    identity = [
        (name, s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found
    ]
    digest = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
    return platformdirs.user_cache_path("reorderkit") / "checked" / digest


def _checksum(path: Path) -> str:
    value = 0
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            value = zlib.crc32(chunk, value)
    return f"crc32:{value:08x}"
