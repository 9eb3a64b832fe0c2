"""Expected BLEU, or chrF, over thin forests, in bounded steps. It draws no random numbers.

Each round's forests give a smooth picture of BLEU around the current weights: every derivation
counts by the exponential of its score. The optimiser works on a direction: the weights times the
features' spreads, at length 1. So no feature's unit matters, and neither does the weights' scale.
The constants were chosen on dev and on a held-out part of train.
"""

import copy
from collections.abc import Sequence

import attrs
import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from reorderkit.search.ngram_counts import COLUMNS, ORDER, REFERENCE_LENGTH
from reorderkit.tuning.chrf import RECALL_WEIGHT
from reorderkit.tuning.forests import Forests, choose, slopes, visit
from reorderkit.tuning.metrics import length_column
from reorderkit_core import Array

SHARPNESS = 6.0
"""The norm that weights have when they score. Higher is nearer to plain BLEU, and noisier."""
REACH = 2.0
"""A search answers new weights about this many times as strongly as its old forests do."""
DAMPING = 0.4
"""At first: the curvature that forests lack, as they hold no translation that the current weights
find bad. It falls while the steps head the same way, and rises each time that they turn back."""
LONGEST_STEP = 0.25
SHORTEST_STEP = 0.01
TURNS = 3
"""Tuning ends at this turn, or at a step that is too short. By then it follows noise."""
TABLE_PULL, SCORER_PULL = 10.0, 2.5
"""Towards the starting weights, against the evidence of all sentences. Those of the tables suit
most language pairs, and those of reordering models less so."""
EVIDENCE = 2.5
"""A feature that starts at 0 stays there until its slope is this many standard errors."""
NOISY_STEP = 0.1
"""Tunings on resamples of dev lie about this far apart. A shorter step needs the same evidence."""
CHRF_POWER = 2.0
"""A change moves log chrF about half as far as log BLEU. Squared, chrF suits the same constants."""

_PULL_CORNER = 0.02
_BREVITY_CORNER = 0.01
"""Both penalties have their corner rounded off over this width."""
_SAME_WAY = 0.5
"""The least cosine between two steps that head the same way."""


@attrs.frozen(eq=False)
class Prior:
    weights: Array
    scorers: int
    """How many of the weights, from the first, belong to reordering models."""
    fixed: Sequence[int] = ()
    """Which weights are not tuned."""


class TrustRegion:
    """The steps of one tuning: damped, of bounded length, and shorter after each turn."""

    def __init__(self, prior: Prior) -> None:
        self.prior, self.damping, self.turns = prior, DAMPING, 0
        self.last_step: Array | None = None

    def step(self, objective: "ExpectedBleu") -> Array | None:
        """The next weights, or None if there is no more to gain."""
        step = objective.maximize(self.damping) - objective.current
        length = float(np.linalg.norm(step))
        share = LONGEST_STEP / max(length, LONGEST_STEP)
        heading = 0.0 if self.last_step is None else step @ self.last_step / (length or 1)
        if heading < 0:
            self.turns, self.damping, share = self.turns + 1, 4 * self.damping, share / 3
        elif heading > _SAME_WAY:
            self.damping /= 2
        if self.turns == TURNS or share * length < SHORTEST_STEP:
            return None
        if length < NOISY_STEP and not objective.is_evident(step):
            return None
        self.last_step = step / length
        return objective.weights_of(objective.current + share * step)


class ExpectedBleu:
    """The metric's smoothed logarithm, as a function of the weight vector's direction."""

    def __init__(
        self, forests: Forests, weights: Array, prior: Prior, reach: float = REACH
    ) -> None:
        self.forests, self.prior, self.reach = forests, prior, reach
        self.changes = forests.matrix(len(weights))
        self.statistics = forests.statistics.astype(float)
        squares = np.bincount(forests.changed.values, forests.changes**2, len(weights))
        squares[list(prior.fixed)] = 0
        self.varies = squares > 0
        self.spread = np.sqrt(squares / len(self.statistics))
        self.weights, self.size = weights, float(np.linalg.norm(weights * self.spread)) or 1.0
        self.current: Array = weights * self.spread / self.size
        self.per_unit = SHARPNESS * self.varies / np.where(self.varies, self.spread, 1)
        self.constant = self.changes @ (weights * ~self.varies * SHARPNESS / self.size)
        self._count(np.ones(len(forests.goals)))

    def resampled(self, counts: Array) -> "ExpectedBleu":
        """The same objective on a resample, which has each sentence `counts` times."""
        resampled = copy.copy(self)
        resampled._count(counts.astype(float))
        return resampled

    def weights_of(self, direction: Array) -> Array:
        """The weights for a direction. A feature that never varies keeps its weight."""
        moved = direction * self.per_unit * (self.size / SHARPNESS)
        return np.where(self.varies, moved, self.weights)

    def value(self, direction: Array) -> tuple[float, Array]:
        """The objective's value and its gradient."""
        value, by_row = self._value_by_row(direction)
        return value, (by_row @ self.changes) * self.per_unit

    def length_with(self, weights: Array) -> float:
        """The total length that a search with these weights is expected to give."""
        direction = weights * self.spread / (np.linalg.norm(weights * self.spread) or 1.0)
        sums = self.anchor + self.reach * self._expected(direction)[2]
        return float(sums[length_column(sums)])

    def free_features(self) -> Array:
        """Which features' weights may move."""
        by_sentence = self._slopes_by_sentence()
        error = np.sqrt(by_sentence.power(2).sum(axis=0))
        is_evident = np.abs(by_sentence.sum(axis=0)) > EVIDENCE * error
        free: Array = self.varies & (is_evident | (self.weights != 0) | (self.prior.weights != 0))
        return free

    def is_evident(self, step: Array) -> bool:
        """Whether the sentences agree that the step gains."""
        gains = self._slopes_by_sentence() @ (step * self.per_unit)
        return bool(gains.sum() > EVIDENCE * np.sqrt(np.sum(gains**2)))

    def maximize(self, damping: float) -> Array:
        """The best direction, less the pull of the prior and the cost of leaving `current`."""
        from scipy.optimize import minimize  # Late, or every translation would wait for it.

        free = np.flatnonzero(self.free_features())
        current, start = self.current[free], (self.prior.weights * self.spread)[free]
        if not (current.any() and start.any()):
            return self.current
        start /= np.linalg.norm(start)
        pull = np.where(free < self.prior.scorers, SCORER_PULL, TABLE_PULL) / self.counts.sum()

        def placed(coordinates: Array) -> Array:
            direction = np.zeros(len(self.current))
            direction[free] = coordinates / np.linalg.norm(coordinates)
            return direction

        def loss(point: Array) -> tuple[float, Array]:
            """The last coordinate scales the prior, of which only the direction counts."""
            direction, length = placed(point[:-1]), np.linalg.norm(point[:-1])
            (log_score, gradient), unit = self.value(direction), direction[free]
            # The pull is even at any distance: it holds back weak evidence, and yields to strong.
            offset = unit - point[-1] * start
            distance = np.hypot(offset, _PULL_CORNER)
            pulled = pull * offset / distance
            value = pull @ distance + damping / 2 * np.sum((unit - current) ** 2) - log_score
            slope = pulled + damping * (unit - current) - gradient[free]
            return value, np.append((slope - unit * (unit @ slope)) / length, -pulled @ start)

        options = {"maxiter": 100, "ftol": 1e-7, "gtol": 1e-5}
        first = np.append(current, current @ start)
        return placed(minimize(loss, first, jac=True, method="L-BFGS-B", options=options).x[:-1])

    def _slopes_by_sentence(self) -> csr_array:
        """[sentence, feature], at the current weights."""
        by_row, rows = self._value_by_row(self.current)[1], len(self.statistics)
        first = np.append(self.forests.arcs["row"][self.forests.goals], rows)
        return csr_array((by_row, np.arange(rows), first)) @ self.changes

    def _count(self, counts: Array) -> None:
        self.counts = counts
        # The picture is pinned to what the search really chose, above all to its length.
        self.anchor = (
            counts @ self.forests.best_statistics - self.reach * self._expected(self.current)[2]
        )

    def _expected(self, direction: Array) -> tuple[Array, Array, Array]:
        """Each arc's share of its node, how often it is taken, and the summed statistics."""
        arcs = self.forests.arcs
        shares = choose(arcs, self.changes @ (direction * self.per_unit) + self.constant, True)
        by_arc, by_row = visit(arcs, shares, self.forests.goals, self.counts)
        return shares, by_arc, np.einsum("r,rc->c", by_row, self.statistics)

    def _value_by_row(self, direction: Array) -> tuple[float, Array]:
        shares, taken, sums = self._expected(direction)
        smooth_log = smooth_log_bleu if len(sums) == COLUMNS else smooth_log_chrf
        value, gains = smooth_log(self.anchor + self.reach * sums)
        by_row = np.einsum("rc,c->r", self.statistics, gains)
        return value / self.reach, slopes(self.forests.arcs, shares, taken, by_row)


def smooth_log_bleu(sums: Array) -> tuple[float, Array]:
    """Log BLEU and its gradient. Counts are kept above 0 softly, so it is always finite."""
    counts = np.logaddexp(0, sums) + 1e-9
    ratio = counts[REFERENCE_LENGTH] / counts[ORDER]
    shortfall = (ratio - 1) / _BREVITY_CORNER
    powers = np.zeros(COLUMNS)
    powers[:ORDER], powers[ORDER : 2 * ORDER] = 1 / ORDER, -1 / ORDER
    value = powers @ np.log(counts) - _BREVITY_CORNER * np.logaddexp(0, shortfall)
    powers[ORDER] += ratio * expit(shortfall)
    powers[REFERENCE_LENGTH] -= ratio * expit(shortfall)
    return float(value), powers * expit(sums) / counts


def smooth_log_chrf(sums: Array) -> tuple[float, Array]:
    """The same for chrF to the power of CHRF_POWER, up to a constant."""
    matches, found, wanted = (np.logaddexp(0, sums) + 1e-9).reshape(3, -1)
    precision, recall = np.sum(matches / found), np.sum(matches / wanted)
    denominator = RECALL_WEIGHT * precision + recall
    by_precision = (1 / precision - RECALL_WEIGHT / denominator) / found
    by_recall = (1 / recall - 1 / denominator) / wanted
    by_totals = -by_precision * matches / found, -by_recall * matches / wanted
    gradient = np.concatenate([by_precision + by_recall, *by_totals]) * expit(sums)
    return CHRF_POWER * float(np.log(precision * recall / denominator)), CHRF_POWER * gradient
