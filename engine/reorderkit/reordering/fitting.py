"""Orientation scoring: a fitted model for each kind of example of each plugin in a system."""

from collections.abc import Iterator

import attrs

from reorderkit import progress
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.reordering.checks import blaming
from reorderkit.reordering.counting import count_events
from reorderkit_core import Estimator, Events, Fitted, MaxEnt, PluginError, RelativeFrequency
from reorderkit_core.registry import Plugin
from reorderkit_core.scorers import check_array
from reorderkit_core.systems import System, parse_system

CORE_ESTIMATORS: tuple[type[Estimator], ...] = (RelativeFrequency, MaxEnt)
_ROWS_CHECKED = 1000


@attrs.frozen(eq=False)
class Learner:
    """A plugin that is trained for a system: one of its own, or one that they build on."""

    plugin: Plugin
    user: Plugin
    """The plugin that gets the models."""

    def key(self, kind: str) -> str:
        return kind if self.plugin is self.user else f"{self.plugin.name}.{kind}"

    @property
    def estimators(self) -> dict[str, type[Estimator]]:
        allowed = (*CORE_ESTIMATORS, *self.plugin.description.estimators)
        return {estimator.__name__: estimator for estimator in allowed}


def learners(system: System) -> Iterator[Learner]:
    for user in system.plugins:
        yield Learner(user, user)
        for spec in user.description.builds_on:
            yield from (Learner(base, user) for base in parse_system(spec).plugins)


def fit_system(
    system: System, corpus: ParallelText, limits: PhraseLimits, jobs: int | None
) -> dict[str, dict[str, Fitted]]:
    """For each of the system's plugins, the models that its `integrate` gets."""
    models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
    for learner in learners(system):
        for events in count_events(system, learner.plugin, corpus, limits, jobs):
            models[learner.user.name][learner.key(events.kind)] = fit_events(learner, events)
    return models


def fit_events(learner: Learner, events: Events) -> Fitted:
    name = learner.plugin.name
    seen = [one for one, n in zip(events.orientations, events.counts.sum(axis=0), strict=True) if n]
    if len(seen) < 2:
        found = f"only '{seen[0]}' examples" if seen else "no examples"
        progress.log.warning(f"the corpus gives {name} {found} of '{events.kind}' to learn from.")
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
        sample = events.features[:_ROWS_CHECKED]
        shape = (len(sample), len(events.orientations))
        check_array("what its estimator predicts", estimator.log_probabilities(sample), shape)
    return Fitted(events.orientations, events.templates, estimator)
