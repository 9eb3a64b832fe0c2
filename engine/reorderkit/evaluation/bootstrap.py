"""BLEU by sacreBLEU, with bootstrap resampling of the test set (Koehn 2004)."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
from sacrebleu.metrics.bleu import BLEU

from reorderkit.evaluation.standard import metric_for
from reorderkit_core import Array

RESAMPLES = 1000


def sentence_counts(hypotheses: Sequence[str], references: Sequence[Sequence[str]]) -> Array:
    """For each sentence: matching and all n-grams of each order, its length, the reference's."""
    counter = BLEU(tokenize="none", effective_order=True)
    sentences = map(counter.sentence_score, hypotheses, zip(*references, strict=True))
    return np.array([[*s.counts, *s.totals, s.sys_len, s.ref_len] for s in sentences], np.int64)


def bleu_of(sums: Array, effective_order: bool = False) -> float:
    counts = [int(count) for count in sums.tolist()]
    matches, totals, lengths = counts[:4], counts[4:8], (counts[8], counts[9])
    return BLEU.compute_bleu(matches, totals, *lengths, "exp", None, effective_order).score


def bleu_signature(references: int, seed: int, tokenizer: str = "none") -> str:
    metric = metric_for(tokenizer, references)
    return f"{metric.get_signature()}|bs:{RESAMPLES}|seed:{seed}"


@attrs.frozen(eq=False)
class ResampledBleu:
    score: float
    samples: Array
    """The same seed and test set draw the same sentences, so two systems' samples are paired."""
    sentences: int = RESAMPLES
    """For the degrees of freedom. If it is not given, those of the samples stand in."""

    @staticmethod
    def of(counts: Array, seed: int) -> "ResampledBleu":
        sums = _draws(len(counts), seed) @ counts.astype(np.float64)
        samples = np.array(list(map(bleu_of, sums)))
        return ResampledBleu(bleu_of(counts.sum(axis=0)), samples, len(counts))

    @property
    def interval(self) -> tuple[float, float]:
        """The middle 95% of the samples. It knows nothing of tuning."""
        low, high = np.percentile(self.samples, [2.5, 97.5])
        return float(low), float(high)

    def p_value(self, other: "ResampledBleu") -> float:
        """sacreBLEU's test, except that equal outputs give 1 and not 0.001.

        For a clear difference it is one-sided, and it knows nothing of tuning.
        """
        differences = np.abs(self.samples - other.samples)
        reaching = differences - differences.mean() >= abs(self.score - other.score)
        return _share(reaching)

    def two_sided_p_value(self, other: "ResampledBleu") -> float:
        differences = self.samples - other.samples
        return _share(np.abs(differences - differences.mean()) >= abs(self.score - other.score))


def _share(reaching: Array) -> float:
    return (int(reaching.sum()) + 1) / (RESAMPLES + 1)


@functools.lru_cache(maxsize=1)
def _draws(sentences: int, seed: int) -> Array:
    """[sample, sentence]: how often it is drawn."""
    random = np.random.default_rng(seed % 2**64)
    rows = (random.choice(sentences, sentences) for _ in range(RESAMPLES))
    return np.array([np.bincount(row, minlength=sentences) for row in rows], np.float32)
