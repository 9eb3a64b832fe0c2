"""Orientation scoring: a fitted model for each kind of example of each plugin in a system."""

import attrs
import numpy as np

from reorderkit import progress
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.reordering.checks import blaming
from reorderkit.reordering.counting import count_events
from reorderkit.reordering.learners import Learner, learners
from reorderkit.work.workspace import Workspace
from reorderkit_core import Events, Fitted, PluginError, RelativeFrequency
from reorderkit_core.scorers import check_array
from reorderkit_core.systems import System
from reorderkit_core.templates import feature_keys

_ROWS_CHECKED = 1000


def fit_system(
    system: System, corpus: ParallelText, limits: PhraseLimits, work: Workspace
) -> dict[str, dict[str, Fitted]]:
    """For each of the system's plugins, the models that its `integrate` gets."""
    models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
    for learner in learners(system):
        for events in count_events(system, learner.plugin, corpus, limits, work):
            fitted = fit_events(learner, events)
            if isinstance(own := fitted.estimator, RelativeFrequency):
                spilled = attrs.evolve(own, table=work.spilled(own.table))
                fitted = attrs.evolve(fitted, estimator=spilled)
            models[learner.user.name][learner.key(events.kind)] = fitted
            work.release()
    return models


def fit_events(learner: Learner, events: Events) -> Fitted:
    name = learner.plugin.name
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
        sample = feature_keys(events.templates, events.values[:_ROWS_CHECKED])
        shape = (len(sample), len(events.orientations))
        check_array("what its estimator predicts", estimator.log_probabilities(sample), shape)
    return Fitted(events.orientations, events.templates, estimator)
