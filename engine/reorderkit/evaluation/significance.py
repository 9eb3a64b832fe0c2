"""Intervals and two-sided tests that count tuning's noise (Clark, Dyer, Lavie and Smith 2011).

A difference in a mean score has three sources of error, whose variances add up:

- the choice of test sentences, from a paired bootstrap of the mean over the runs;
- the choice of tuning sentences, from both systems' tunings on the same resamples of them;
- the random numbers of the aligner, of networks and of the optimiser, from the spread of the runs.

A single run has no spread. Its luck is estimated from the first two variances, as `Luck` explains.

Some of these are known from few samples, so the test is Student's, with Satterthwaite's degrees of
freedom.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np
from scipy.special import stdtr, stdtrit

from reorderkit.evaluation.bootstrap import RESAMPLES, SCORE_OF, ResampledBleu
from reorderkit_core import Array

LEVEL = 0.05
FEW_SENTENCES = 100
"""Below this, a bootstrap's intervals are too narrow to go by, so no difference is claimed."""
LEAST_P = 1 / (RESAMPLES + 1)
"""The resamples say nothing of rarer events."""


NETWORK_LUCK = 2.0
"""Another network leads tuning to other weights, further apart than resamples of dev do. That adds
this many times the variance from dev, as was found on 3,000 pairs of three corpora."""


class Luck(NamedTuple):
    """The variance that training's random numbers add, as shares of the two that are measured.

    Another seed changes single translations, and the bootstrap counts that. But it also changes
    what is learned of common words, which moves many sentences alike and does not average out. That
    part is taken to be as large as the error of a test set with as many sentences as the training
    text has. `benchmarks/false_findings.py` checks both shares.
    """

    of_test_set: float = 0.0
    of_tuning_set: float = 0.0

    @staticmethod
    def of(tested: Sequence[int], pairs: int, has_network: bool) -> "Luck":
        """`tested` has the number of test sentences of each fold, as each has luck of its own."""
        share = sum(size**2 for size in tested) / sum(tested) / pairs
        return Luck(share, NETWORK_LUCK * has_network)


class Noise(NamedTuple):
    variance: float
    freedom: float

    @staticmethod
    def among(samples: Sequence[float] | Array) -> "Noise":
        if len(samples) < 2:
            return Noise(0.0, math.inf)
        return Noise(float(np.var(np.subtract(samples, samples[0]), ddof=1)), len(samples) - 1)

    @staticmethod
    def total(*parts: "Noise") -> "Noise":
        variance = sum(part.variance for part in parts)
        denominator = sum(part.variance**2 / part.freedom for part in parts)
        return Noise(variance, variance**2 / denominator if denominator else math.inf)

    def plus(self, share: float) -> "Noise":
        return Noise((1 + share) * self.variance, self.freedom)

    @property
    def deviation(self) -> float:
        return math.sqrt(self.variance)

    @property
    def margin(self) -> float:
        """Half the width of a 95% interval."""
        return float(stdtrit(self.freedom, 1 - LEVEL / 2)) * self.deviation


class Difference(NamedTuple):
    gain: float
    noise: Noise
    tuning_variance: float = 0.0
    """Tuning's part of the noise."""

    @property
    def p_value(self) -> float:
        if self.gain == 0 or self.noise.variance == 0:
            return LEAST_P if self.gain else 1.0
        tail = stdtr(self.noise.freedom, -abs(self.gain) / self.noise.deviation)
        return max(LEAST_P, 2 * float(tail))

    @property
    def interval(self) -> tuple[float, float]:
        return self.gain - self.noise.margin, self.gain + self.noise.margin


@attrs.frozen(eq=False)
class Estimate:
    """What is known of one system's score."""

    runs: Sequence[ResampledBleu]
    tuning_set: Noise
    retuned: Array | None = None
    """The score after each tuning on a resample of dev. If two systems both have it, the noise that
    they share cancels in their difference."""
    luck: Luck = attrs.field(factory=Luck, kw_only=True)
    """It is 0 if training is not random, or if there are several runs."""

    @property
    def score(self) -> float:
        first = self.runs[0].score  # Equal runs give exactly their own score.
        return first + float(np.mean([run.score - first for run in self.runs]))

    @property
    def tuning(self) -> Noise:
        return Noise.total(self.tuning_set, self._seeds)

    @property
    def interval(self) -> tuple[float, float]:
        test_set = _test_set(self._samples, self.runs[0].sentences)
        of_dev = self.tuning_set.plus(self.luck.of_tuning_set)
        margin = Noise.total(test_set.plus(self.luck.of_test_set), of_dev, self._seeds).margin
        return max(0.0, self.score - margin), min(max(100.0, self.score), self.score + margin)

    def against(self, other: "Estimate") -> Difference:
        differing = max(run.differing(theirs) for run in self.runs for theirs in other.runs)
        luck = Luck(*map(max, self.luck, other.luck))
        test_set = _test_set(self._samples - other._samples, differing).plus(luck.of_test_set)
        of_dev = Noise.total(self.tuning_set, other.tuning_set)
        if self.retuned is not None and other.retuned is not None:
            of_dev = Noise.among(self.retuned - other.retuned)
        tuning = Noise.total(of_dev.plus(luck.of_tuning_set), self._seeds, other._seeds)
        return Difference(self.score - other.score, Noise.total(test_set, tuning), tuning.variance)

    @property
    def _seeds(self) -> Noise:
        seeds = Noise.among([run.score for run in self.runs])
        return Noise(seeds.variance / len(self.runs), seeds.freedom)

    @property
    def _samples(self) -> Array:
        samples: Array = np.mean([run.samples for run in self.runs], axis=0)
        return samples


def _test_set(samples: Array, sentences: int) -> Noise:
    return Noise(Noise.among(samples).variance, max(1, sentences - 1))


def paired_difference(counts: Array, others: Array, seed: int, metric: str = "bleu") -> Difference:
    """Between two outputs of one tuned model, from their statistics. Tuning adds no noise to it."""
    first, second = (ResampledBleu.of(side, seed, SCORE_OF[metric]) for side in (counts, others))
    return Difference(
        first.score - second.score, _test_set(first.samples - second.samples, len(counts))
    )
