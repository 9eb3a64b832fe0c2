"""Train, tune and compare word-order models for statistical machine translation.

Each name is imported on first use, so that the command line starts at once.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reorderkit.analysis.explanation import Explanation as Explanation
    from reorderkit.analysis.rule_use import RuleUse as RuleUse
    from reorderkit.api.ablate import ablate as ablate
    from reorderkit.api.ablate import load_results as load_results
    from reorderkit.api.align import align as align
    from reorderkit.api.classify import classify as classify
    from reorderkit.api.data import corpora as corpora
    from reorderkit.api.data import data as data
    from reorderkit.api.demo import demo as demo
    from reorderkit.api.evaluate import evaluate as evaluate
    from reorderkit.api.explain import explain as explain
    from reorderkit.api.export import export as export
    from reorderkit.api.load import load as load
    from reorderkit.api.new_plugin import new_plugin as new_plugin
    from reorderkit.api.plugins import plugins as plugins
    from reorderkit.api.preorder import preorder as preorder
    from reorderkit.api.preorder_corpus import preorder_corpus as preorder_corpus
    from reorderkit.api.report import report_runs as report_runs
    from reorderkit.api.stats import stats as stats
    from reorderkit.api.train import train as train
    from reorderkit.api.translate import nbest as nbest
    from reorderkit.api.translate import translate as translate
    from reorderkit.api.tune import tune as tune
    from reorderkit.experiment.results import Results as Results
    from reorderkit.model.model import Model as Model
    from reorderkit.runtime.progress import show_progress as show_progress
    from reorderkit.settings.resources import Resources as Resources
    from reorderkit.settings.search import SearchSettings as SearchSettings
    from reorderkit.settings.training import TrainingSettings as TrainingSettings
    from reorderkit.settings.tuning import TuningSettings as TuningSettings
    from reorderkit.systems.plugin_files import load_plugin_file as load_plugin_file
    from reorderkit.systems.registry import register as register
    from reorderkit_core import ReorderkitError as ReorderkitError

_NAMES = {
    "reorderkit.api.ablate": "ablate load_results",
    "reorderkit.api.align": "align",
    "reorderkit.api.classify": "classify",
    "reorderkit.api.data": "corpora data",
    "reorderkit.api.demo": "demo",
    "reorderkit.api.evaluate": "evaluate",
    "reorderkit.api.explain": "explain",
    "reorderkit.api.export": "export",
    "reorderkit.api.load": "load",
    "reorderkit.api.new_plugin": "new_plugin",
    "reorderkit.api.plugins": "plugins",
    "reorderkit.api.preorder": "preorder",
    "reorderkit.api.preorder_corpus": "preorder_corpus",
    "reorderkit.api.report": "report_runs",
    "reorderkit.api.stats": "stats",
    "reorderkit.api.train": "train",
    "reorderkit.api.translate": "nbest translate",
    "reorderkit.api.tune": "tune",
    "reorderkit.analysis.explanation": "Explanation",
    "reorderkit.analysis.rule_use": "RuleUse",
    "reorderkit.experiment.results": "Results",
    "reorderkit.model.model": "Model",
    "reorderkit.settings.search": "SearchSettings",
    "reorderkit.settings.training": "TrainingSettings",
    "reorderkit.runtime.progress": "show_progress",
    "reorderkit.settings.resources": "Resources",
    "reorderkit.systems.plugin_files": "load_plugin_file",
    "reorderkit.systems.registry": "register",
    "reorderkit.settings.tuning": "TuningSettings",
    "reorderkit_core.contract.errors": "ReorderkitError",
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names.split()}
if not TYPE_CHECKING:  # A type checker reads only a literal list, and has the imports above.
    __all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'reorderkit' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
