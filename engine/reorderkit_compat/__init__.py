"""Serves the module paths of release 0.1.0, each with a DeprecationWarning.

The core and the engine both import it. It imports neither until an old path is used.
"""

import functools
import importlib
import sys
import warnings
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from reorderkit_compat import moves

_HOMES = {f"reorderkit_core.{old}": homes for old, homes in moves.CORE.items()}
_HOMES |= {f"reorderkit.{old}": homes for old, homes in moves.MODULES.items()}
for _old, (_home, _modules) in moves.PACKAGES.items():
    _HOMES[f"reorderkit.{_old}"] = _home
    _HOMES |= {f"reorderkit.{_old}.{name}": f"{_home}.{name}" for name in _modules.split()}
_NAMES = {f"reorderkit.{old}": homes for old, homes in moves.NAMES.items()}


def old_module(name: str) -> ModuleType:
    """The core's `__getattr__`."""
    if name not in moves.CORE:
        raise AttributeError(f"module 'reorderkit_core' has no attribute '{name}'")
    return importlib.import_module(f"reorderkit_core.{name}")


def _old_name(module: str, name: str) -> Any:
    """Fetched on first use, so that no layer imports upwards."""
    for home, names in _NAMES[module].items():
        for old, _, new in (entry.partition("=") for entry in names.split()):
            if old == name:
                _warn(f"{module}.{name}")
                return getattr(importlib.import_module(home, "reorderkit"), new or old)
    raise AttributeError(f"module '{module}' has no attribute '{name}'")


def _warn(old: str) -> None:
    """It names the line that used the old path."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") in (__name__, "importlib"):
        level += "_bootstrap" not in frame.f_code.co_filename  # `warn` does not count those.
        frame = frame.f_back
    remedy = "The public names are those that reorderkit and reorderkit_core export."
    warnings.warn(f"{old} of release 0.1.0 is deprecated. {remedy}", DeprecationWarning, level)


class _Alias(ModuleType):
    """What is set in it, as a test's patch is, is set in the name's home too."""

    def __setattr__(self, name: str, value: Any) -> None:
        for home in () if name.startswith("__") else vars(self).get("__homes__", ()):
            if name in vars(home) and not isinstance(value, _Alias):
                setattr(home, name, value)
        super().__setattr__(name, value)


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = functools.partial(_old_name, self.name)


class _Importer:
    """Finds each old module, and loads one that has moved with all the names in its homes."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: Any) -> ModuleSpec | None:
        if name in _HOMES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if name in _NAMES else None
        if spec and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
        return spec

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Alias(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        name, package = module.__name__, module.__name__.partition(".")[0]
        _warn(name)
        homes = [importlib.import_module(home, package) for home in _HOMES[name].split()]
        vars(module).update(__homes__=homes, __file__=homes[0].__file__, __doc__=homes[0].__doc__)
        # A package's modules are forwarded one by one.
        for home in (home for home in reversed(homes) if not hasattr(home, "__path__")):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})
        if name in _NAMES:
            vars(module)["__getattr__"] = functools.partial(_old_name, name)


sys.meta_path.insert(0, _Importer())
