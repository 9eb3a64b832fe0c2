"""All metrics of one output, on the tokens as given."""

from collections import Counter
from collections.abc import Callable, Sequence

import attrs
from nltk.translate.nist_score import corpus_nist
from nltk.translate.ribes_score import sentence_ribes
from rapidfuzz.distance import Levenshtein
from sacrebleu.metrics.chrf import CHRF
from sacrebleu.metrics.ter import TER

from reorderkit.corpus.lines import tokens
from reorderkit.evaluation.bootstrap import ResampledBleu, bleu_signature, sentence_counts

Words = list[str]
NIST_ORDER = 5


@attrs.frozen
class Scores:
    """All run from 0 to 100 or are percentages, except NIST."""

    bleu: float
    bleu_interval: tuple[float, float]
    p_value: float | None
    """Of the difference in BLEU from a baseline, if there is one."""
    chrf: float
    ter: float
    ribes: float
    nist: float
    wer: float
    per: float
    signature: str


def score_outputs(
    outputs: Sequence[Sequence[str]], references: Sequence[Sequence[str]], seed: int = 0
) -> list[Scores]:
    """Each output after the first is tested against the first."""
    resampled = [ResampledBleu.of(sentence_counts(one, references), seed) for one in outputs]
    return [
        Scores(
            bleu=bleu.score,
            bleu_interval=bleu.interval,
            p_value=None if bleu is resampled[0] else bleu.p_value(resampled[0]),
            **other_metrics(output, references),
            signature=bleu_signature(len(references), seed),
        )
        for output, bleu in zip(outputs, resampled, strict=True)
    ]


def other_metrics(output: Sequence[str], references: Sequence[Sequence[str]]) -> dict[str, float]:
    words = list(map(tokens, output))
    wanted = [list(map(tokens, own)) for own in zip(*references, strict=True)]
    return {
        "chrf": CHRF().corpus_score(output, references).score,
        "ter": TER(case_sensitive=True).corpus_score(output, references).score,
        "ribes": _ribes(words, wanted),
        "nist": _nist(words, wanted),
        "wer": _error_rate(Levenshtein.distance, words, wanted),
        "per": _error_rate(_unordered_distance, words, wanted),
    }


def _ribes(hypotheses: list[Words], references: list[list[Words]]) -> float:
    scores = [
        sentence_ribes(own, hypothesis) if hypothesis else 0.0
        for hypothesis, own in zip(hypotheses, references, strict=True)
    ]
    return 100 * float(sum(scores)) / len(scores)


def _nist(hypotheses: list[Words], references: list[list[Words]]) -> float:
    # nltk divides by the number of n-grams of each order, and by the references' length.
    order = min(NIST_ORDER, max(map(len, hypotheses)))
    try:
        return float(corpus_nist(references, hypotheses, order)) if order else 0.0
    except ZeroDivisionError:
        return 0.0


def _error_rate(
    distance: Callable[[Words, Words], int], hypotheses: list[Words], references: list[list[Words]]
) -> float:
    """Errors against each sentence's nearest reference, over the length of those references."""
    nearest = [
        min((distance(hypothesis, reference), len(reference)) for reference in own)
        for hypothesis, own in zip(hypotheses, references, strict=True)
    ]
    return 100 * sum(errors for errors, _ in nearest) / max(1, sum(size for _, size in nearest))


def _unordered_distance(hypothesis: Words, reference: Words) -> int:
    shared = Counter(hypothesis) & Counter(reference)
    return max(len(hypothesis), len(reference)) - shared.total()
