"""The stack search as the decoder sees it: a task in, a forest out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reorderkit.search.forest import NONE, Forest
from reorderkit.search.stack.beam import search_stacks
from reorderkit.search.stack.costs import costs_of
from reorderkit.search.stack.scoring import Scorers
from reorderkit.search.stack.stateful import Stateful
from reorderkit.search.stack.step_scoring import prepare_scoring
from reorderkit.search.task import Task


def prepare_search(task: Task, keep_all: bool) -> Callable[[], Forest]:
    length, settings, scoring = task.sentence.length, task.settings, task.scoring
    limit = length if settings.distortion_limit < 0 else min(settings.distortion_limit, length)
    steps, joins, stateful, ceiling = scoring.steps, scoring.joins, None, 0.0
    if scoring.classifiers or steps.plugins or joins.plugins:
        classifiers = prepare_scoring(
            task.sentence, scoring.classifiers, scoring.classifier_weights
        )
        stateful = Stateful(classifiers, steps.callbacks, joins.callbacks, task.heeds_vetoes)
        ceiling = classifiers.ceiling if scoring.is_bounded else np.inf
    scorers = Scorers(costs_of(task), stateful, ceiling)
    limits = settings.beam, settings.pop_limit, settings.margin, 0 if task.monotone else limit
    return lambda: search_stacks(task.options, task.lm, task.weights.lm, scorers, limits, keep_all)


def describe(task: Task, arc: Any) -> tuple[str, int, int] | None:
    """The kind of step and its source span. None for the empty hypothesis and the goal."""
    option = int(arc["option"])
    if option == NONE:
        return None
    return "phrase", int(task.options.start[option]), int(task.options.end[option])
