"""One more step of tuning, on sentences that have just been translated.

No later round mends this step, and forests foresee the length of its translations badly: on long
sentences, a step towards the references' length can pass it by a fifth. So the search translates a
sample, and the word penalty is moved until the length is the one that the forests promised.
"""

import functools
from collections.abc import Callable

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.model import WORD_PENALTY, Model
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.metrics import length_column, statistics_of
from reorderkit.tuning.tuners import ForestTuner
from reorderkit.tuning.weights import Scale, prior_of, resamples
from reorderkit_core import Array

SAMPLE, SAMPLE_WORDS = 1000, 12000
TOLERANCE = 0.01
"""The share by which the translations' length may miss the promised length."""
_TRIES = 5
_FIRST_MOVE, _LONGEST_MOVE = 0.02, 0.15
"""Changes of the word penalty, as shares of the sum of the weights' absolute values."""


def retuned_on(forests: Forests, text: HeldOut, model: Model, work: Workspace) -> Array:
    """The weights after a step from the model's, for each resample of the text's sentences."""
    untuned = Model.untuned(model.tables, model.reordering, model.settings, {})
    if model.search_weights:
        untuned = attrs.evolve(untuned, weights=untuned.weights | model.search_weights)
    tuner, scale = ForestTuner(prior_of(untuned), work.jobs), Scale.of(untuned)
    tuner.add(forests, model.weight_vector)
    retuned = np.array(list(map(scale.restored, tuner.retuned([], resamples(len(forests.goals))))))
    rows = text.sample(SAMPLE, SAMPLE_WORDS)
    lengths = forests.best_statistics[:, length_column(forests.statistics)]
    # A second pass chooses from the same lists as before, so its forests hide nothing.
    if model.reordering.second_pass or not lengths[rows].any():
        return retuned
    mean, sample = retuned.mean(axis=0), text.take(rows).in_pieces(model.subwords)
    length = functools.partial(_length, model.metric, sample.references[0])
    promised = lengths[rows].sum() * tuner.objective.length_with(mean) / lengths.sum()
    penalty = np.isin(list(model.weights), WORD_PENALTY) * np.abs(mean[scale.counts]).sum()

    def excess(move: float) -> float:
        moved = attrs.evolve(
            model.with_weights(mean + move * penalty), settings=model.settings.changed(mbr=0)
        )
        found = Decoder(moved).decode_all(sample.source, length, work, trees=sample.trees)
        return float(np.log(max(1, sum(found)) / max(1, promised)))

    corrected: Array = retuned + best_move(excess) * penalty
    return corrected


def best_move(excess: Callable[[float], float]) -> float:
    """Find where a falling function is near 0 by the secant method, or the best point tried."""
    tried, move = list[tuple[float, float]](), 0.0
    for _ in range(_TRIES):
        tried.append((move, error := excess(move)))
        if abs(error) <= TOLERANCE:
            break
        slope = (error - tried[-2][1]) / (move - tried[-2][0]) if len(tried) > 1 else 0
        move += -error / slope if slope < 0 else _FIRST_MOVE * np.sign(error)
        move = float(np.clip(move, -_LONGEST_MOVE, _LONGEST_MOVE))
        if move == tried[-1][0]:
            break
    return min(tried, key=lambda one: abs(one[1]))[0]


def _length(metric: str, references: list[str], number: int, best: KBest) -> int:
    """In the metric's own unit, as the forests have it."""
    (row,) = statistics_of(best.target, [references[number]], metric)
    return int(row[length_column(row)])
