"""Which of an ablation's systems to use."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from reorderkit.experiment.trial import Trial

MANY_WEIGHTS = 100
"""With more to choose from, tuning fits the sentences of dev, and BLEU there says little."""


class _OnDev(NamedTuple):
    """The least is the best. Of equals, that is the one with fewer plugins."""

    has_many_weights: bool
    minus_bleu: float
    plugins: int

    @staticmethod
    def of(folds: Sequence[Trial]) -> "_OnDev":
        return _OnDev(
            any(len(trial.as_warm_start().weights) > MANY_WEIGHTS for trial in folds),
            -statistics.fmean(trial.dev_bleu() for trial in folds),
            len(folds[0].system.plugins),
        )


def ranked(specs: Sequence[str], by_fold: Sequence[Sequence[Trial]]) -> tuple[list[int], str]:
    """The systems' numbers, the best on dev first, and why that one is first."""
    found = list(map(_OnDev.of, zip(*by_fold, strict=True)))
    ranking = sorted(range(len(found)), key=found.__getitem__)
    best = found[ranking[0]].minus_bleu
    reason = f"It is the best on dev ({-best:z.2f} BLEU"
    reason += " on average over the folds)" if len(by_fold) > 1 else ")"
    if higher := [spec for spec, rank in zip(specs, found, strict=True) if rank.minus_bleu < best]:
        reason += (
            f" but for {' and '.join(higher)}, with over {MANY_WEIGHTS} weights to fit those "
            "sentences with"
        )
    return ranking, reason + "."
