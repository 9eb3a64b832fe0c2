"""The cores, memory and cluster that a run may use."""

import re
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from reorderkit.settings.fields import LARGEST, refusal, setting

if TYPE_CHECKING:
    from reorderkit.runtime.workspace import Workspace

_SIZE = re.compile(r"([0-9]{1,15}(?:\.[0-9]+)?) ?([KMGT]?)(?:I?B)?")


@attrs.frozen(kw_only=True)
class Resources:
    """What a run may use. None of it changes a result."""

    jobs: int | None = setting(
        "Resources", None, "Cores to use.", kind=int, within=(1, LARGEST), shown="all"
    )
    memory: int | str | None = setting(
        "Resources", None, "Such as 4G: keep counts and tables on disk.", kind=str, metavar="SIZE"
    )
    scheduler: str | None = setting(
        "Resources", None, "Run on this dask.distributed scheduler.", kind=str, metavar="ADDRESS"
    )

    def __attrs_post_init__(self) -> None:
        _bytes_of(self.memory)

    def workspace(self, output: Path | None) -> AbstractContextManager["Workspace"]:
        """A scratch folder, if needed, lies beside the output, or else in the current folder."""
        from reorderkit.runtime.workspace import open_workspace

        return open_workspace(self.jobs, _bytes_of(self.memory), self.scheduler, output)


def _bytes_of(size: str | int | None) -> int | None:
    if size is None:
        return None
    match = _SIZE.fullmatch(str(size).strip().upper())
    count = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if count < 1 << 20:
        raise refusal(f"--memory takes a size such as 500M or 4G, not '{size}'.")
    return count
