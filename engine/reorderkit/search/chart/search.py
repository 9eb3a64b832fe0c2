"""The chart search as the decoder sees it: scorers in, a forest and feature values out."""

import numpy as np

from reorderkit.search.chart.cky import search_chart
from reorderkit.search.chart.context import state_size
from reorderkit.search.chart.items import Problem
from reorderkit.search.chart.judging import prepare_judges
from reorderkit.search.classifiers import classifier_features
from reorderkit.search.forest import NONE, Forest
from reorderkit.search.task import Task, sum_by_row
from reorderkit_core import Array, Bitext, Blocks, MergeClassifier, MergeTable, Ragged


def search(task: Task, keep_all: bool) -> Forest:
    sentence, settings = task.sentence, task.settings
    merge_scores = np.zeros((len(sentence.merges().start), 2))
    for table, weights in zip(*task.weighted(MergeTable), strict=True):
        merge_scores += table.values @ weights
    problem = Problem(
        task.options,
        sentence.merges(),
        merge_scores.ravel(),
        prepare_judges(sentence, *task.weighted(MergeClassifier)),
        task.lm,
        task.lm_weights,
        state_size(task.lm),
        sentence.length,
        sentence.span_limit,
    )
    return search_chart(problem, (settings.beam, settings.pops, settings.margin), keep_all)


def scorer_features(task: Task, derivations: Ragged) -> list[Array]:
    """For each scorer, [derivation, feature]. `derivations` has rows of arcs in target order."""
    arc = np.flatnonzero(derivations.values["label"] != NONE)
    merge, order = np.divmod(derivations.values["label"][arc], 2)
    features = []
    for scorer in task.scorers:
        if isinstance(scorer, MergeTable):
            values = scorer.values[merge, order]
        else:
            assert isinstance(scorer, MergeClassifier)
            bitext, one, two = _merged_blocks(task, derivations, arc)
            values = classifier_features(
                scorer, scorer.model.log_probabilities(bitext, one, two), order
            )
        features.append(sum_by_row(values, derivations.row_of_value[arc], derivations.size))
    return features


def _merged_blocks(task: Task, derivations: Ragged, arc: Array) -> tuple[Bitext, Blocks, Blocks]:
    """The finished texts and each merge's two blocks in them, just as training would see them."""
    bitext, position = task.as_bitext(derivations)
    option, row = derivations.values["option"], derivations.row_of_value[arc]
    merge, inverted = np.divmod(derivations.values["label"][arc], 2)
    start, split, end = (column[merge] for column in task.sentence.merges())
    # A merge's arc lies between its parts, so they reach as far as their source words last.
    sizes = np.where(option == NONE, 0, task.options.end[option] - task.options.start[option])
    covered = np.cumsum(sizes) - sizes
    before = np.where(inverted, end - split, split - start)
    low = position[np.searchsorted(covered, covered[arc] - before, side="right") - 1]
    high = position[np.searchsorted(covered, covered[arc] + end - start - before)]
    first, second = np.array([low, position[arc]]), np.array([position[arc], high])
    one = Blocks(row, start, split, *np.where(inverted, second, first))
    two = Blocks(row, split, end, *np.where(inverted, first, second))
    return bitext, one, two
