"""Orientation scoring: a fitted model for each kind of example of a plugin."""

from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.model.reordering.compact import compacted
from reorderkit.runtime import progress
from reorderkit.runtime.workspace import Workspace
from reorderkit.settings.training import PhraseLimits
from reorderkit.systems.checks import blaming
from reorderkit.systems.learners import estimators_of
from reorderkit.systems.registry import Plugin
from reorderkit.systems.specs import System
from reorderkit.training.reordering.counting import count_events
from reorderkit.training.reordering.cues import best_cues
from reorderkit_core import Events, Fitted, PluginError
from reorderkit_core.contract.scorers import check_array
from reorderkit_core.contract.slots import feature_keys

_ROWS_CHECKED = 1000
_CUES_PER_ORIENTATION = 10


def fit_models(
    system: System,
    plugin: Plugin,
    corpus: ParallelText,
    limits: PhraseLimits,
    work: Workspace,
    seed: int = 0,
    checkpoints: Path | None = None,
) -> dict[str, Fitted]:
    """A fitted model for each kind of example that the plugin extracts from the corpus."""
    return {
        events.kind: _fit_and_compact(plugin, attrs.evolve(events, folder=checkpoints), work)
        for events in count_events(system, plugin, corpus, limits, work, seed)
    }


def _fit_and_compact(plugin: Plugin, events: Events, work: Workspace) -> Fitted:
    fitted = fit_events(plugin, events)
    fitted = attrs.evolve(fitted, estimator=compacted(fitted.estimator))
    if events.sequences is None:
        cues = [cue for cue, _ in best_cues(events, _CUES_PER_ORIENTATION)]
        fitted = attrs.evolve(fitted, cues=cues)
    work.release()
    return fitted


def fit_events(plugin: Plugin, events: Events) -> Fitted:
    name, estimators = plugin.name, estimators_of(plugin)
    if events.sequences is None:
        _warn_of_little(name, events)
    with progress.task(f"Fitting {name}"):
        estimator = plugin.call("score_orientations", events=events)
    if type(estimator) not in estimators.values():
        raise PluginError(
            name,
            "score_orientations",
            f"it returned {type(estimator).__name__}, not one of {', '.join(estimators)}. "
            "An Estimator of its own must be listed in its description's `estimators`.",
        )
    with blaming(name, "score_orientations"):
        estimator.check(len(events.orientations))
        if events.sequences is None:
            sample = feature_keys(events.templates, events.values[:_ROWS_CHECKED])
            shape = (len(sample), len(events.orientations))
            check_array("what its estimator predicts", estimator.log_probabilities(sample), shape)
    return Fitted(events.orientations, events.templates, estimator)


def _warn_of_little(name: str, events: Events) -> None:
    seen = [
        one for one, n in zip(events.orientations, map(np.any, events.counts.T), strict=True) if n
    ]
    if len(seen) < 2:
        found = f"only '{seen[0]}' examples" if seen else "no examples"
        progress.log.warning(f"the corpus gives {name} {found} of '{events.kind}' to learn from.")
    if not events.templates:
        progress.log.warning(
            f"no plugin gave a template when generate_features was called with model='{name}' and "
            f"kind='{events.kind}', so that model can learn only the overall shares."
        )
