"""Orientation scoring: a fitted model for each kind of example of each plugin in a system."""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.lines import checksum
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.model.estimators import load_fitted, save_fitted
from reorderkit.model.reordering.compact import compacted
from reorderkit.model.table import PhraseLimits
from reorderkit.runtime import files, progress
from reorderkit.runtime.engine import engine_checksum
from reorderkit.runtime.steps import in_turn, run_step, steps_towards
from reorderkit.runtime.workspace import Workspace
from reorderkit.systems.checks import blaming
from reorderkit.systems.learners import Learner, learners, templates_for
from reorderkit.systems.needs import needs_of
from reorderkit.systems.specs import System
from reorderkit.training.reordering.counting import count_events
from reorderkit.training.reordering.cues import best_cues
from reorderkit_core import Events, Fitted, PluginError
from reorderkit_core.contract.scorers import check_array
from reorderkit_core.contract.slots import feature_keys

_ROWS_CHECKED = 1000
_CUES_PER_ORIENTATION = 10
_DESCRIBED = "models.json"


Known = dict[tuple[str, str, bool], dict[str, Fitted]]
"""The models of a plugin with its options, for a search, with trees or without."""


class Store(NamedTuple):
    """Where fits are kept from run to run, and a record of their text, but for its trees."""

    folder: Path
    inputs: str


def fit_system(
    system: System,
    corpus: ParallelText,
    limits: PhraseLimits,
    work: Workspace,
    known: Known,
    seed: int = 0,
    store: Store | None = None,
) -> dict[str, dict[str, Fitted]]:
    """For each of the system's plugins, the models that its `integrate` gets.

    Those that are `known` from another system are used again, and new ones are added.
    """
    models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
    for learner in learners(system):
        plugin = learner.plugin
        fit = functools.partial(_fit, learner, limits, work, seed)
        key = plugin.spec(with_defaults=True), str(system.search), corpus.source.trees is not None
        if (names := plugin.description.trained_by) is not None:
            # Trees that only another plugin needs are no reason for a second fit.
            alone = System(system.search, (plugin,))
            text = corpus if "trees" in needs_of(alone) else corpus.without_trees()
            with blaming(plugin.name, "describe"):
                options = [getattr(plugin.instance, name) for name in names]
            key = f"{plugin.name} {options}", "", text.source.trees is not None
            if store and key not in known:
                known[key] = _stored(store, key, text, alone, fit)
        if key not in known or any(
            fitted.orientations and fitted.templates != templates_for(system, plugin, kind)
            for kind, fitted in known[key].items()
        ):
            known[key] = fit(corpus, system)
        models[learner.user.name] |= {
            learner.key(kind): fitted for kind, fitted in known[key].items()
        }
    return models


def _fit(
    learner: Learner,
    limits: PhraseLimits,
    work: Workspace,
    seed: int,
    corpus: ParallelText,
    system: System,
    checkpoints: Path | None = None,
) -> dict[str, Fitted]:
    counted = count_events(system, learner.plugin, corpus, limits, work, seed)
    return {
        events.kind: _fit_and_compact(learner, attrs.evolve(events, folder=checkpoints), work)
        for events in counted
    }


def _stored(
    store: Store,
    key: tuple[object, ...],
    corpus: ParallelText,
    alone: System,
    fit: Callable[[ParallelText, System, Path], dict[str, Fitted]],
) -> dict[str, Fitted]:
    (plugin,), text = alone.plugins, f"{store.inputs} {corpus.checksums.get('trees')}"
    inputs = {"text": text, "fit": key, "code": plugin.checksum()}
    folder = store.folder / f"{plugin.name}-{checksum([json.dumps([text, key])])[:8]}"

    def write(draft: Path) -> None:
        with steps_towards(folder) as steps:
            checkpoints = steps / checksum([json.dumps(inputs), engine_checksum()])[:8]
            checkpoints.mkdir(parents=True, exist_ok=True)
            models = {plugin.name: fit(corpus, alone, checkpoints)}
            files.write_json(draft / _DESCRIBED, save_fitted(draft, models))

    with in_turn(folder):
        run_step(folder, inputs, write)
    return load_fitted(folder, alone, files.read_json(folder / _DESCRIBED))[plugin.name]


def _fit_and_compact(learner: Learner, events: Events, work: Workspace) -> Fitted:
    fitted = fit_events(learner, events)
    fitted = attrs.evolve(fitted, estimator=compacted(fitted.estimator))
    if events.sequences is None:
        cues = [cue for cue, _ in best_cues(events, _CUES_PER_ORIENTATION)]
        fitted = attrs.evolve(fitted, cues=cues)
    work.release()
    return fitted


def fit_events(learner: Learner, events: Events) -> Fitted:
    name = learner.plugin.name
    if events.sequences is None:
        _warn_of_little(name, events)
    with progress.task(f"Fitting {name}"):
        estimator = learner.plugin.call("score_orientations", events=events)
    if type(estimator) not in learner.estimators.values():
        raise PluginError(
            name,
            "score_orientations",
            f"it returned {type(estimator).__name__}, not one of {', '.join(learner.estimators)}. "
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
