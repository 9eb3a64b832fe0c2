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
    """The cores, memory and cluster that a run may use. These settings never change a result."""

    jobs: int | None = setting(
        "Resources",
        None,
        "The number of processor cores to use.",
        kind=int,
        within=(1, LARGEST),
        shown="all",
    )
    memory: int | str | None = setting(
        "Resources",
        None,
        "Try to stay within this much memory, such as 4G, by keeping counts and tables on disk.",
        kind=str,
        metavar="SIZE",
    )
    scheduler: str | None = setting(
        "Resources",
        None,
        "Run on a cluster, through the dask.distributed scheduler at this address.",
        kind=str,
        metavar="ADDRESS",
    )

    def __attrs_post_init__(self) -> None:
        _bytes_of(self.memory)

    def workspace(self, output: Path | None) -> AbstractContextManager["Workspace"]:
        """Open the workers and the scratch folder that a run uses.

        A scratch folder is made only if it is needed. It lies beside `output`, or in the current
        folder if `output` is None.
        """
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
