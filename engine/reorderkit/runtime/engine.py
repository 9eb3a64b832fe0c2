"""Which engine is running."""

import functools
import hashlib
from pathlib import Path

import reorderkit_core

_NO_RESULTS = ("cli", "report", "testing")


@functools.cache
def engine_checksum() -> str:
    """A hash of the source that results depend on. A version would miss a checkout's edits."""
    digest = hashlib.sha256()
    for root in (Path(__file__).parents[1], Path(reorderkit_core.__path__[0])):
        for path in sorted(root.rglob("*.py")):
            if path.relative_to(root).parts[0] not in _NO_RESULTS:
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
