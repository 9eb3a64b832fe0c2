"""BLEU and chrF by sacreBLEU, with bootstrap resampling of the test set (Koehn 2004)."""

import functools
from collections.abc import Callable, Sequence

import attrs
import numpy as np
from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from reorderkit.defaults import WORD_ORDERS
from reorderkit.evaluation.standard import metric_for
from reorderkit_core import Array

RESAMPLES = 1000
NORMALISED = "norm:nfc"
"""Ends each signature. Text is read in Unicode's composed form, which sacreBLEU does not do."""
_BLEU = BLEU(tokenize="none", effective_order=True)
_CHRF = {order: CHRF(word_order=order) for order in WORD_ORDERS.values()}
_SACREBLEU_SEED = 12345
_REMEMBERED = 1 << 18
"""Systems and retunings agree on most translations, and each is counted once."""


def sentence_counts(hypotheses: Sequence[str], references: Sequence[Sequence[str]]) -> Array:
    """For each sentence: matching and all n-grams of each order, its length, the reference's."""
    counts = map(_bleu_counts, hypotheses, zip(*references, strict=True))
    return np.array(list(counts), np.int64)


@functools.lru_cache(maxsize=_REMEMBERED)
def _bleu_counts(hypothesis: str, references: tuple[str, ...]) -> list[int]:
    score = _BLEU.sentence_score(hypothesis, references)
    return [*score.counts, *score.totals, score.sys_len, score.ref_len]


def bleu_of(sums: Array, effective_order: bool = False) -> float:
    counts = [int(count) for count in sums.tolist()]
    matches, totals, lengths = counts[:4], counts[4:8], (counts[8], counts[9])
    return BLEU.compute_bleu(matches, totals, *lengths, "exp", None, effective_order).score


def chrf_counts(
    hypotheses: Sequence[str], references: Sequence[Sequence[str]], word_order: int = 0
) -> Array:
    pairs = zip(hypotheses, zip(*references, strict=True), strict=True)
    return np.array([_chrf_counts(*pair, word_order) for pair in pairs], np.int64)


@functools.lru_cache(maxsize=_REMEMBERED)
def _chrf_counts(hypothesis: str, references: tuple[str, ...], word_order: int) -> list[int]:
    """As sacreBLEU's own tests of significance get them."""
    metric = _CHRF[word_order]
    return list(metric._extract_corpus_statistics([hypothesis], list(zip(references)))[0])


def chrf_of(sums: Array, word_order: int = 0) -> float:
    return float(_CHRF[word_order]._compute_score_from_stats(sums.tolist()).score)


SCORE_OF: dict[str, Callable[[Array], float]] = {
    "bleu": bleu_of,
    **{name: functools.partial(chrf_of, word_order=order) for name, order in WORD_ORDERS.items()},
}
"""For each metric, its score from the sums of its statistics."""


def chrf_signature(references: int, word_order: int = 0) -> str:
    metric = CHRF(word_order=word_order, references=[["a"]] * references)
    return f"{metric.get_signature()}|{NORMALISED}"


def bleu_signature(references: int, seed: int, tokenizer: str = "none") -> str:
    metric = metric_for(tokenizer, references)
    return f"{metric.get_signature()}|bs:{RESAMPLES}|seed:{resampling_seed(seed)}|{NORMALISED}"


def resampling_seed(seed: int) -> int:
    """As SACREBLEU_SEED, it draws the same resamples. sacreBLEU takes 0 for no seed at all."""
    return seed % 2**64 or _SACREBLEU_SEED


@attrs.frozen(eq=False)
class ResampledBleu:
    """Or any other score that is a function of sums over the sentences."""

    score: float
    samples: Array
    """The same seed and test set draw the same sentences, so two systems' samples are paired."""
    sentences: int
    """How many were resampled, which gives the degrees of freedom."""
    counts: Array | None = None

    @staticmethod
    def of(counts: Array, seed: int, score: Callable[[Array], float] = bleu_of) -> "ResampledBleu":
        # Not by BLAS, whose sums depend on its number of threads.
        columns = np.ascontiguousarray(counts.T, np.float64)
        sums = np.einsum("rs,cs->rc", _draws(len(counts), seed), columns)
        samples = np.array(list(map(score, sums)))
        return ResampledBleu(score(counts.sum(axis=0)), samples, len(counts), counts)

    def differing(self, other: "ResampledBleu") -> int:
        """On how many sentences the two differ."""
        if self.counts is None or other.counts is None:
            return self.sentences
        return int((self.counts != other.counts).any(axis=1).sum())

    def p_value(self, other: "ResampledBleu") -> float:
        """sacreBLEU's test, except that equal outputs give 1 and not 0.001.

        For a clear difference it is one-sided, and it knows nothing of tuning.
        """
        differences = np.abs(self.samples - other.samples)
        reaching = differences - differences.mean() >= abs(self.score - other.score)
        return (int(reaching.sum()) + 1) / (RESAMPLES + 1)


@functools.lru_cache(maxsize=1)
def _draws(sentences: int, seed: int) -> Array:
    """[sample, sentence]: how often it is drawn."""
    random = np.random.default_rng(resampling_seed(seed))
    rows = (random.choice(sentences, sentences) for _ in range(RESAMPLES))
    return np.array([np.bincount(row, minlength=sentences) for row in rows], np.uint8)
