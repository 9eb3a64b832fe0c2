"""Train, tune and compare word-order models for statistical machine translation.

Each name is imported on first use, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reorderkit.api.building import train as train
    from reorderkit.api.building import tune as tune
    from reorderkit.api.classifying import classify as classify
    from reorderkit.api.comparing import ablate as ablate
    from reorderkit.api.comparing import demo as demo
    from reorderkit.api.scoring import evaluate as evaluate
    from reorderkit.api.using import export as export
    from reorderkit.api.using import load as load
    from reorderkit.api.using import nbest as nbest
    from reorderkit.api.using import translate as translate
    from reorderkit.catalogue import plugins as plugins
    from reorderkit.model.settings import TrainingSettings as TrainingSettings
    from reorderkit.progress import show_progress as show_progress
    from reorderkit.search.settings import SearchSettings as SearchSettings
    from reorderkit_core.errors import ReorderkitError as ReorderkitError
    from reorderkit_core.registry import register as register

_HOMES = {
    "ReorderkitError": "reorderkit_core.errors",
    "SearchSettings": "reorderkit.search.settings",
    "TrainingSettings": "reorderkit.model.settings",
    "ablate": "reorderkit.api.comparing",
    "classify": "reorderkit.api.classifying",
    "demo": "reorderkit.api.comparing",
    "evaluate": "reorderkit.api.scoring",
    "export": "reorderkit.api.using",
    "load": "reorderkit.api.using",
    "nbest": "reorderkit.api.using",
    "plugins": "reorderkit.catalogue",
    "register": "reorderkit_core.registry",
    "show_progress": "reorderkit.progress",
    "train": "reorderkit.api.building",
    "translate": "reorderkit.api.using",
    "tune": "reorderkit.api.building",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reorderkit' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
