"""The stack search as the decoder sees it: scorers in, a forest and feature values out."""

from typing import NamedTuple

import numpy as np

from reorderkit.search.classifiers import classifier_features
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.stack.beam import search_stacks
from reorderkit.search.stack.candidates import LABEL_BITS, MEMO, MEMO_SIZE, Problem
from reorderkit.search.stack.costs import weigh_scorers
from reorderkit.search.stack.judging import prepare_judges
from reorderkit.search.task import Task, sum_by_row
from reorderkit_core import (
    Array,
    Blocks,
    JumpTable,
    OrientationTable,
    Ragged,
    Scheme,
    StepClassifier,
)


def search(task: Task, keep_all: bool) -> Forest:
    length, settings = task.sentence.length, task.settings
    costs = weigh_scorers(task.options, length, task.scorers, task.scorer_weights)
    judges = prepare_judges(task.sentence, *task.weighted(StepClassifier))
    limit = length if settings.distortion_limit < 0 else min(settings.distortion_limit, length)
    problem = Problem(
        task.options, costs, judges, task.lm, task.lm_weights, np.zeros(MEMO_SIZE, MEMO)
    )
    return search_stacks(
        problem, settings.beam, settings.margin, 0 if task.monotone else limit, keep_all
    )


class _Steps(NamedTuple):
    """The phrases of all derivations."""

    arc: Array
    row: Array
    option: Array
    previous: Array
    """NONE before a derivation's first phrase."""
    label: Array

    def orientation(self, rule: str, direction: str) -> Array:
        part = 0 if rule == "adjacent" else 1 if direction == "backward" else 2
        return self.label >> (part * LABEL_BITS) & 3


def scorer_features(task: Task, derivations: Ragged) -> list[Array]:
    """For each scorer, [derivation, feature]. `derivations` has rows of arcs in target order."""
    # Before a derivation's first phrase comes the arc of the empty hypothesis, which has no option.
    option, label = derivations.values["option"], derivations.values["label"]
    arc = np.flatnonzero(option != NONE)
    steps = _Steps(arc, derivations.row_of_value[arc], option[arc], option[arc - 1], label[arc])
    features = []
    for scorer in task.scorers:
        if isinstance(scorer, JumpTable):
            end = np.where(steps.previous == NONE, 0, task.options.end[steps.previous])
            values = scorer.values[end, task.options.start[steps.option]]
        elif isinstance(scorer, OrientationTable):
            values = _table_values(scorer, steps)
        else:
            assert isinstance(scorer, StepClassifier)
            values = _classifier_values(scorer, steps, task, derivations)
        features.append(sum_by_row(values, steps.row, derivations.size))
    return features


def _table_values(scorer: OrientationTable, steps: _Steps) -> Array:
    values = np.zeros((len(steps.arc), len(scorer.tables), len(scorer.scheme.classes)))
    for side, (direction, table) in enumerate(scorer.tables.items()):
        chosen = scorer.scheme.classify(steps.orientation(scorer.rule, direction))
        option = steps.option if direction == "backward" else steps.previous
        values[np.arange(len(values)), side, chosen] = table[option, chosen] * (option != NONE)
    return values.reshape(len(values), -1)


def _classifier_values(
    scorer: StepClassifier, steps: _Steps, task: Task, derivations: Ragged
) -> Array:
    """By the fitted model itself, on the finished text, just as in training."""
    bitext, position = task.as_bitext(derivations)

    def placed(blocks: Blocks, option: Array, arc: Array) -> Blocks:
        own, exists = blocks[option], option != NONE
        shift = position[arc] - task.sentence.options.target_start[option]
        spans = own.source_start, own.source_end, own.target_start + shift, own.target_end + shift
        return Blocks(steps.row, *(edge * exists for edge in spans))

    leaving = placed(scorer.leaving, steps.previous, steps.arc - 1)
    entering = placed(scorer.entering, steps.option, steps.arc)
    if isinstance(scorer.classes, Scheme):
        chosen = scorer.classes.classify(steps.orientation(scorer.rule, "backward"))
    else:
        jumps = scorer.classes[leaving.source_start, entering.source_start]
        chosen = np.where(steps.previous == NONE, NONE, jumps.astype(np.int64))
    return classifier_features(
        scorer, scorer.model.log_probabilities(bitext, leaving, entering), chosen
    )
