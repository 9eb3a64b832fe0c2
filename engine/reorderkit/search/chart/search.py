"""The chart search as the decoder sees it: a task in, a forest out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from reorderkit.search.chart.boundaries import prepare_boundaries
from reorderkit.search.chart.cky import search_chart
from reorderkit.search.chart.context import state_size
from reorderkit.search.chart.items import FIRST_MATCH, Problem
from reorderkit.search.chart.merge_scoring import prepare_scoring
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.task import Task


def prepare_search(task: Task, keep_all: bool) -> Callable[[], Forest]:
    sentence, settings, weights, scoring = task.sentence, task.settings, task.weights, task.scoring
    merge_scores = scoring.merges
    for vetoed in scoring.vetoed_merges if task.heeds_vetoes else ():
        merge_scores = np.where(vetoed, -np.inf, merge_scores)
    callbacks, size = scoring.joins.callbacks, state_size(task.lm)
    problem = Problem(
        task.options,
        task.matches,
        sentence.merges(),
        merge_scores.ravel(),
        prepare_scoring(sentence, scoring.classifiers, scoring.classifier_weights),
        prepare_boundaries(task.options, task.lm, weights.lm, size),
        callbacks,
        task.lm,
        weights.lm,
        float(np.abs(weights.lm).sum() + np.abs(weights.table).sum()) or 1.0,
        size,
        size * len(task.lm.models) + callbacks.width,
        sentence.length,
        sentence.span_limit,
        sentence.reach,
    )

    def search() -> Forest:
        forest = search_chart(problem, (settings.beam, settings.pops, settings.margin), keep_all)
        forest.arcs["score"][forest.first_arc[-2] :] += scoring.goal
        return forest

    return search


def describe(task: Task, arc: Any) -> tuple[str, int, int] | None:
    """The kind of step and its source span. None for the goal."""
    option, label = int(arc["option"]), int(arc["label"])
    if label >= 0:
        start, _, end = (int(column[label // 2]) for column in task.sentence.merges())
        return ("straight", "inverted")[label % 2], start, end
    if label != NONE:
        match = task.matches[FIRST_MATCH - label]
        return "rule", int(match["start"]), int(match["end"])
    if option != NONE:
        return "phrase", int(task.options.start[option]), int(task.options.end[option])
    return None
