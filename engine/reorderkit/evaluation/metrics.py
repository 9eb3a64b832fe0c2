"""All metrics of one output."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import attrs
from rapidfuzz.distance import Levenshtein

from reorderkit.corpus.lines import tokens
from reorderkit.evaluation.bootstrap import (
    ResampledBleu,
    bleu_signature,
    chrf_counts,
    chrf_of,
    sentence_counts,
)
from reorderkit.evaluation.nist import corpus_nist
from reorderkit.evaluation.ribes import sentence_ribes
from reorderkit.evaluation.significance import Difference, Estimate, Noise
from reorderkit.evaluation.standard import tokenized_for
from reorderkit.evaluation.ter import edit_rate

Words = list[str]
Interval = tuple[float, float]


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
    chrf_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrf_gain: float | None = attrs.field(default=None, kw_only=True)
    chrf_gain_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrf_p_value: float | None = attrs.field(default=None, kw_only=True)
    """These four are to chrF what the fields above are to BLEU."""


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
    noise = Noise(tuning_noise**2, math.inf)
    chrf = [
        Estimate(
            [ResampledBleu.of(chrf_counts(run, references), seed, chrf_of) for run in runs], noise
        )
        for runs in systems
    ]
    systems = [[tokenized_for(tokenizer, output) for output in runs] for runs in systems]
    references = [tokenized_for(tokenizer, text) for text in references]
    bleu = [
        Estimate([ResampledBleu.of(sentence_counts(run, references), seed) for run in runs], noise)
        for runs in systems
    ]
    return [
        Scores(
            **bleu_figures(bleu[number], bleu[0] if number else None),
            **score_figures("chrf", chrf[number], chrf[0] if number else None),
            **other_metrics(runs[0], references),
            signature=bleu_signature(len(references), seed, tokenizer),
        )
        for number, runs in enumerate(systems)
    ]


def score_figures(measure: str, estimate: Estimate, baseline: Estimate | None) -> dict[str, Any]:
    """The fields of `Scores` that every measure with a test has."""
    figures = {measure: estimate.runs[0].score, f"{measure}_interval": estimate.interval}
    return figures | gain_figures(measure, estimate.against(baseline) if baseline else None)


def gain_figures(measure: str, difference: Difference | None) -> dict[str, Any]:
    return {
        field_of(measure, "gain"): difference and difference.gain,
        field_of(measure, "gain_interval"): difference and difference.interval,
        field_of(measure, "p_value"): difference and difference.p_value,
    }


def field_of(measure: str, name: str) -> str:
    """BLEU's gain, its interval and its p-value have no prefix."""
    return name if measure == "bleu" else f"{measure}_{name}"


def bleu_figures(estimate: Estimate, baseline: Estimate | None) -> dict[str, Any]:
    return score_figures("bleu", estimate, baseline) | {
        "paired_bootstrap_p": baseline and estimate.runs[0].p_value(baseline.runs[0]),
        "tuning_noise": estimate.tuning.deviation,
    }


def other_metrics(output: Sequence[str], references: Sequence[Sequence[str]]) -> dict[str, Any]:
    words = list(map(tokens, output))
    by_sentence = [list(map(tokens, lines)) for lines in zip(*references, strict=True)]
    return {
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
