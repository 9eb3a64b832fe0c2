"""BLEU by sacreBLEU, with bootstrap resampling of the test set (Koehn 2004)."""

from collections.abc import Sequence

import attrs
import numpy as np
from sacrebleu.metrics.bleu import BLEU

from reorderkit_core import Array

RESAMPLES = 1000


@attrs.frozen(eq=False)
class ResampledBleu:
    score: float
    samples: Array
    """The same seed and test set draw the same sentences, so two systems' samples are paired."""
    signature: str

    @staticmethod
    def of(
        hypotheses: Sequence[str], references: Sequence[Sequence[str]], seed: int
    ) -> "ResampledBleu":
        metric = BLEU(tokenize="none", force=True)
        counter = BLEU(tokenize="none", effective_order=True)
        sentences = map(counter.sentence_score, hypotheses, zip(*references, strict=True))
        counts = np.array([[*s.counts, *s.totals, s.sys_len, s.ref_len] for s in sentences])
        random = np.random.default_rng(seed % 2**64)
        samples = [
            _score(counts[random.integers(len(counts), size=len(counts))]) for _ in range(RESAMPLES)
        ]
        score = metric.corpus_score(hypotheses, references).score
        return ResampledBleu(score, np.array(samples), f"{metric.get_signature()}|seed:{seed}")

    @property
    def interval(self) -> tuple[float, float]:
        """The middle 95% of the samples."""
        low, high = np.percentile(self.samples, [2.5, 97.5])
        return float(low), float(high)

    def p_value(self, other: "ResampledBleu") -> float:
        """Two-sided: how often the difference strays from its mean by as much as its own size."""
        differences = self.samples - other.samples
        strays = np.abs(differences - differences.mean()) >= abs(self.score - other.score)
        return (int(strays.sum()) + 1) / (RESAMPLES + 1)


def _score(counts: Array) -> float:
    sums = counts.sum(axis=0).tolist()
    return BLEU.compute_bleu(sums[:4], sums[4:8], sums[8], sums[9], smooth_method="exp").score
