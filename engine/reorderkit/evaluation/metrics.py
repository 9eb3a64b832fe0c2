"""All metrics of one output."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
from rapidfuzz.distance import Levenshtein

from reorderkit.corpus.lines import tokens
from reorderkit.defaults import WORD_ORDERS
from reorderkit.evaluation.bootstrap import (
    SCORE_OF,
    ResampledBleu,
    bleu_signature,
    chrf_counts,
    sentence_counts,
)
from reorderkit.evaluation.nist import corpus_nist
from reorderkit.evaluation.ribes import sentence_ribes
from reorderkit.evaluation.significance import Difference, Estimate, Noise
from reorderkit.evaluation.standard import tokenized_for
from reorderkit.evaluation.ter import edit_rate
from reorderkit_core import Array

Words = list[str]
Interval = tuple[float, float]


@attrs.frozen
class Scores:
    """The scores of one system's translations. All but NIST are percentages or run from 0 to 100.

    A field that ends in `interval` is a 95% confidence interval. A `gain` is the system's score
    minus the baseline's, and a `p_value` tests that gain. Gains and p-values are None if there is
    no baseline. `gain`, `gain_interval` and `p_value` are for BLEU, and the same names with a
    prefix are for the metric that the prefix names.
    """

    bleu: float
    bleu_interval: tuple[float, float]
    """The 95% confidence interval of the mean BLEU over the runs of tuning."""
    p_value: float | None
    """The two-sided p-value of `gain`. Like the intervals, it allows for the noise of tuning."""
    chrf: float
    ter: float
    """The translation edit rate, which counts the edits that lead to the reference. Lower is
    better."""
    ribes: float
    """RIBES, a score that mainly measures word order."""
    nist: float
    """The NIST score, a variant of BLEU that gives more weight to informative n-grams."""
    wer: float
    """The word error rate. Lower is better."""
    per: float
    """The position-independent error rate, which ignores word order. Lower is better."""
    signature: str
    """sacreBLEU's signature, which records how BLEU was computed."""
    gain: float | None = attrs.field(default=None, kw_only=True)
    """The system's mean BLEU over the runs of tuning, minus the baseline's mean BLEU."""
    gain_interval: tuple[float, float] | None = attrs.field(default=None, kw_only=True)
    paired_bootstrap_p: float | None = attrs.field(default=None, kw_only=True)
    """The p-value of sacreBLEU's paired bootstrap test, on the first run of each system. It tests
    BLEU, or in an ablation the ablation's `metric`."""
    tuning_noise: float = attrs.field(default=0.0, kw_only=True)
    """The standard deviation that tuning adds to the mean score. It is in BLEU, or in an ablation
    in the ablation's `metric`."""
    chrf_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrf_gain: float | None = attrs.field(default=None, kw_only=True)
    chrf_gain_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrf_p_value: float | None = attrs.field(default=None, kw_only=True)
    """The two-sided p-value of `chrf_gain`."""
    chrfpp: float | None = attrs.field(default=None, kw_only=True)
    """chrF++, which counts words and pairs of words as well as runs of characters."""
    chrfpp_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrfpp_gain: float | None = attrs.field(default=None, kw_only=True)
    chrfpp_gain_interval: Interval | None = attrs.field(default=None, kw_only=True)
    chrfpp_p_value: float | None = attrs.field(default=None, kw_only=True)
    """The two-sided p-value of `chrfpp_gain`."""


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
    noise, estimates = Noise(tuning_noise**2, math.inf), dict[str, list[Estimate]]()

    def estimate(metric: str, counts: Iterable[Array]) -> Estimate:
        return Estimate([ResampledBleu.of(run, seed, SCORE_OF[metric]) for run in counts], noise)

    for metric, order in WORD_ORDERS.items():
        estimates[metric] = [
            estimate(metric, (chrf_counts(run, references, order) for run in runs))
            for runs in systems
        ]
    systems = [[tokenized_for(tokenizer, output) for output in runs] for runs in systems]
    references = [tokenized_for(tokenizer, text) for text in references]
    estimates["bleu"] = [
        estimate("bleu", (sentence_counts(run, references) for run in runs)) for runs in systems
    ]
    return [
        Scores(
            **tested_figures(estimates, number, "bleu"),
            **other_metrics(runs[0], references),
            signature=bleu_signature(len(references), seed, tokenizer),
        )
        for number, runs in enumerate(systems)
    ]


def tested_figures(
    estimates: Mapping[str, Sequence[Estimate]], system: int, metric: str
) -> dict[str, Any]:
    """One system's fields of `Scores` for every measure that has a test, against the first system.

    `estimates` are by measure, and then by system.
    """
    figures: dict[str, Any] = {}
    for measure, of_systems in estimates.items():
        own, baseline = of_systems[system], of_systems[0] if system else None
        figures[field_of(measure, "score")] = own.runs[0].score
        figures[field_of(measure, "interval")] = own.interval
        figures |= gain_figures(measure, own.against(baseline) if baseline else None)
        if measure == metric:
            figures["paired_bootstrap_p"] = baseline and own.runs[0].p_value(baseline.runs[0])
            figures["tuning_noise"] = own.tuning.deviation
    return figures


def gain_figures(measure: str, difference: Difference | None) -> dict[str, Any]:
    return {
        field_of(measure, "gain"): difference and difference.gain,
        field_of(measure, "gain_interval"): difference and difference.interval,
        field_of(measure, "p_value"): difference and difference.p_value,
    }


def field_of(measure: str, name: str) -> str:
    """The name of the field that holds a measure's "score", "interval", "gain", "gain_interval" or
    "p_value". BLEU's last three have no prefix."""
    prefix = measure.replace("+", "p")
    if name == "score":
        return prefix
    return name if measure == "bleu" and name != "interval" else f"{prefix}_{name}"


def figure(of: object, measure: str, name: str = "score") -> Any:
    """The value of that field, or None if results of an earlier release lack it."""
    return getattr(of, field_of(measure, name), None)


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
