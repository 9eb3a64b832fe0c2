"""All metrics of one output."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import attrs
from rapidfuzz.distance import Levenshtein
from sacrebleu.metrics.chrf import CHRF

from reorderkit.corpus.lines import tokens
from reorderkit.evaluation.bootstrap import ResampledBleu, bleu_signature, sentence_counts
from reorderkit.evaluation.nist import corpus_nist
from reorderkit.evaluation.ribes import sentence_ribes
from reorderkit.evaluation.significance import Estimate, Noise
from reorderkit.evaluation.standard import tokenized_for
from reorderkit.evaluation.ter import edit_rate

Words = list[str]


@attrs.frozen
class Scores:
    """All run from 0 to 100 or are percentages, except NIST."""

    bleu: float
    bleu_interval: tuple[float, float]
    """95%, of the mean over the runs of tuning."""
    p_value: float | None
    """Of the difference in mean BLEU from a baseline, if there is one. It is two-sided, and like
    the intervals it counts the noise of tuning."""
    chrf: float
    ter: float
    ribes: float
    nist: float
    wer: float
    per: float
    signature: str
    gain: float | None = attrs.field(default=None, kw_only=True)
    """That difference."""
    gain_interval: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    paired_bootstrap_p: float | None = attrs.field(default=None, kw_only=True)
    """sacreBLEU's test, of the first runs."""
    tuning_noise: float = attrs.field(default=0.0, kw_only=True)
    """The standard deviation of the mean BLEU that is due to tuning."""


def score_systems(
    systems: Sequence[Sequence[Sequence[str]]],
    references: Sequence[Sequence[str]],
    seed: int = 0,
    tuning_noise: float = 0.0,
    tokenizer: str = "none",
) -> list[Scores]:
    """A system is the outputs of its runs. Each after the first is tested against the first.

    chrF is of the text as given, and the rest of the words that sacreBLEU's `tokenizer` cuts.
    """
    given = [(runs[0], references) for runs in systems]
    systems = [[tokenized_for(tokenizer, output) for output in runs] for runs in systems]
    references = [tokenized_for(tokenizer, text) for text in references]
    estimates = [
        Estimate(
            [ResampledBleu.of(sentence_counts(output, references), seed) for output in runs],
            Noise(tuning_noise**2, math.inf),
        )
        for runs in systems
    ]
    return [
        Scores(
            **bleu_figures(estimate, estimates[0] if number else None),
            **other_metrics(systems[number][0], references, given[number]),
            signature=bleu_signature(len(references), seed, tokenizer),
        )
        for number, estimate in enumerate(estimates)
    ]


def bleu_figures(estimate: Estimate, baseline: Estimate | None) -> dict[str, Any]:
    """The fields of `Scores` that follow from BLEU."""
    difference = baseline and estimate.against(baseline)
    return {
        "bleu": estimate.runs[0].score,
        "bleu_interval": estimate.interval,
        "p_value": difference and difference.p_value,
        "gain": difference and difference.gain,
        "gain_interval": difference and difference.interval,
        "paired_bootstrap_p": baseline and estimate.runs[0].p_value(baseline.runs[0]),
        "tuning_noise": estimate.tuning.deviation,
    }


def other_metrics(
    output: Sequence[str],
    references: Sequence[Sequence[str]],
    as_given: tuple[Sequence[str], Sequence[Sequence[str]]] | None = None,
) -> dict[str, Any]:
    words = list(map(tokens, output))
    by_sentence = [list(map(tokens, lines)) for lines in zip(*references, strict=True)]
    return {
        "chrf": CHRF().corpus_score(*as_given or (output, references)).score,
        "ter": edit_rate(output, references),
        "ribes": _ribes(words, by_sentence),
        "nist": corpus_nist(words, by_sentence),
        "wer": _error_rate(Levenshtein.distance, words, by_sentence),
        "per": _error_rate(_unordered_distance, words, by_sentence),
    }


def _ribes(hypotheses: list[Words], references: list[list[Words]]) -> float:
    scores = [
        max(sentence_ribes(hypothesis, reference) for reference in candidates)
        for hypothesis, candidates in zip(hypotheses, references, strict=True)
    ]
    return 100 * float(sum(scores)) / len(scores)


def _error_rate(
    distance: Callable[[Words, Words], int], hypotheses: list[Words], references: list[list[Words]]
) -> float:
    """Errors against each sentence's nearest reference, over the length of those references."""
    nearest = [
        min((distance(hypothesis, reference), len(reference)) for reference in candidates)
        for hypothesis, candidates in zip(hypotheses, references, strict=True)
    ]
    return 100 * sum(errors for errors, _ in nearest) / max(1, sum(size for _, size in nearest))


def _unordered_distance(hypothesis: Words, reference: Words) -> int:
    shared = Counter(hypothesis) & Counter(reference)
    return max(len(hypothesis), len(reference)) - shared.total()
