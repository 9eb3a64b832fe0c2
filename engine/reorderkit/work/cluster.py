"""Running a function over items on dask.distributed.

The function, with all that it is bound to, is written once to the scratch folder, which the
workers must see under the same path. So a lost worker takes nothing with it but its tasks, which
Dask runs again.
"""

import contextlib
import functools
import itertools
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from reorderkit.work.mapped import Mapping, mapping_of
from reorderkit.work.threads import ordered_map
from reorderkit_core import ReorderkitError, registry

Item = TypeVar("Item")
Result = TypeVar("Result")

PATIENCE = 20
"""Seconds to wait for the scheduler."""


@attrs.frozen(eq=False)
class Cluster:
    client: Any

    @property
    def threads(self) -> int:
        return sum(self.client.nthreads().values())

    def map(
        self, function: Callable[[Item], Result], items: Iterable[Item], batch: int, parcel: Path
    ) -> Iterator[Result]:
        _pack(function, parcel)

        def remote(own: list[Item]) -> list[Result]:
            packed = pickle.dumps(own)  # Or Dask would look for tasks of its own in the items.
            results: list[Result] = self.client.submit(
                _run, str(parcel), packed, pure=False
            ).result()
            return results

        remaining = iter(items)
        batches = iter(lambda: list(itertools.islice(remaining, batch)), [])
        for results in ordered_map(remote, batches, 2 * max(2, self.threads)):
            yield from results
        parcel.unlink()


@contextlib.contextmanager
def connect(address: str, scratch: Path) -> Iterator[Cluster]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise ReorderkitError("--scheduler needs Dask: pip install 'reorderkit[dask]'") from error
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ReorderkitError(
            f"there is no Dask scheduler at '{address}' ({error}). Start one with `dask scheduler`."
        ) from error
    with client:
        _require_workers(client, scratch)
        try:
            yield Cluster(client)
        except KilledWorker as error:
            raise ReorderkitError(
                "one task ended several Dask workers in turn. Give them more memory."
            ) from error


def _require_workers(client: Any, scratch: Path) -> None:
    from reorderkit.progress import log

    if not client.nthreads():
        log.info("Waiting for a Dask worker to join.")
        client.wait_for_workers(1)
    if not client.submit(Path.is_dir, scratch, pure=False).result():
        raise ReorderkitError(
            f"the Dask workers cannot see {scratch.parent}. Work in a folder that all machines "
            "mount under the same path."
        )


def _pack(function: Callable[..., Any], parcel: Path) -> None:
    import cloudpickle

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, np.ndarray) and (mapping := mapping_of(value)):
                return Mapping.open, (mapping,)
            return super().reducer_override(value)

    # The workers cannot import a plugin that was loaded from a file.
    for name in registry.plugin_files:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    with parcel.open("wb") as file:
        Packer(file).dump(registry.registered())
        Packer(file).dump(function)


@functools.lru_cache(maxsize=2)
def _unpack(parcel: str) -> Any:
    with open(parcel, "rb") as file:
        registry.adopt(pickle.load(file))
        return pickle.load(file)


def _run(parcel: str, items: bytes) -> list[Any]:
    return list(map(_unpack(parcel), pickle.loads(items)))
