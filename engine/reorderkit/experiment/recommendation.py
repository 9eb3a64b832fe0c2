"""Which of an ablation's systems to use."""

import statistics
from collections.abc import Sequence

from reorderkit.experiment.trial import Trial

MANY_WEIGHTS = 100
"""With more to choose from, tuning fits the sentences of dev, and BLEU there says little."""


def ranked(by_fold: Sequence[Sequence[Trial]]) -> list[int]:
    """The systems' numbers, the best on dev first. Of equals, the one with fewer plugins."""

    def rank(number: int) -> tuple[bool, float, int]:
        trials = [own[number] for own in by_fold]
        return _has_many_weights(trials), -_dev_bleu(trials), len(trials[0].system.plugins)

    return sorted(range(len(by_fold[0])), key=rank)


def reason_for(chosen: int, specs: Sequence[str], by_fold: Sequence[Sequence[Trial]]) -> str:
    scores = [_dev_bleu(trials) for trials in zip(*by_fold, strict=True)]
    own = f"{scores[chosen]:.2f} BLEU" + " on average over the folds" * (len(by_fold) > 1)
    higher = [spec for spec, score in zip(specs, scores, strict=True) if score > scores[chosen]]
    if higher:
        return (
            f"It is the best on dev ({own}) but for {' and '.join(higher)}, with over "
            f"{MANY_WEIGHTS} weights to fit those sentences with."
        )
    return f"It is the best on dev ({own})."


def _dev_bleu(trials: Sequence[Trial]) -> float:
    return statistics.fmean(trial.dev_bleu() for trial in trials)


def _has_many_weights(trials: Sequence[Trial]) -> bool:
    return any(len(trial.as_simpler().weights) > MANY_WEIGHTS for trial in trials)
