"""A function, with all that it is bound to, on its way to another process."""

import pickle
import sys
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from reorderkit.runtime.mapped import Mapping, mapping_of
from reorderkit.systems import registry
from reorderkit_core.numeric import symbols


def ship(function: Callable[..., Any], file: IO[bytes]) -> None:
    """Pickle a function and the registered plugins. A mapped array travels as its file's path."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, np.ndarray) and (mapping := mapping_of(value)):
                return Mapping.open, (mapping,)
            return super().reducer_override(value)

    # The other process cannot import a plugin that was loaded from a file.
    for name in registry.plugin_files:
        for module in (sys.modules[name], *registry.neighbours.get(name, ())):
            if sys.modules.get(module.__name__) is module:
                cloudpickle.register_pickle_by_value(module)
    for part in ((registry.registered(), registry.checksums()), dict(symbols.spellings), function):
        Packer(file).dump(part)


def received(file: IO[bytes]) -> Any:
    registry.adopt(*pickle.load(file))
    symbols.spellings.update(pickle.load(file))
    return pickle.load(file)
