"""Which of an ablation's systems to use: the simplest that is within noise of the best on dev."""

import math
from collections.abc import Sequence

import numpy as np

from reorderkit import defaults
from reorderkit.evaluation.bootstrap import (
    SCORE_OF,
    ResampledBleu,
)
from reorderkit.evaluation.significance import LEVEL, Estimate, Noise
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.duration import network_minutes, span, words_of
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.trial import Trial
from reorderkit.systems.registry import plugin_names

MANY_WEIGHTS = 100
"""With more to choose from, tuning fits the sentences of dev, and a score there says little."""


def next_step(trial: Trial, fold: Fold) -> str:
    plugin = defaults.NEXT_STEP
    if plugin not in plugin_names() or plugin in [known.name for known in trial.system.plugins]:
        return ""
    if not trial.system.plugins or not trial.system.searches:
        return ""
    return (
        f"As a next step, add +{plugin} to its plugins. That gains most on short sentences. It "
        f"needs the extra `neural`, trains for {span(network_minutes(plugin, words_of(fold)))} on "
        "one core, and translates several times as slowly."
    )


def ranked(names: Sequence[str], pooled: Pooled, metric: str) -> tuple[list[int], str]:
    """The systems' numbers, the recommended one first and then by dev, and the reason for it."""
    numbers, trials, title = (
        range(len(pooled.trials[0])),
        pooled.trials[0],
        defaults.METRICS[metric],
    )
    on_dev = [_on_dev(pooled, number, metric) for number in numbers]
    weights = [len(trial.manifest()["weights"]) for trial in trials]
    ranking = sorted(numbers, key=lambda n: (weights[n] > MANY_WEIGHTS, -on_dev[n].score))
    best = ranking[0]
    close = [n for n in ranking if on_dev[best].against(on_dev[n]).p_value >= LEVEL]
    chosen = min(
        close,
        key=lambda n: (
            weights[n] > MANY_WEIGHTS,
            len(trials[n].system.plugins),
            _settings(trials[n]),
        ),
    )
    scores = [f"{estimate.score:z.2f}" for estimate in on_dev]
    over = " over all folds" * (len(pooled.tuned_folds) > 1)
    reason = f"It is the best on dev ({scores[best]} {title}{over})"
    if chosen != best:
        reason = (
            f"It is the simplest system whose {title} on dev ({scores[chosen]}{over}) is within "
            f"noise of the best, {names[best]} ({scores[best]})"
        )
    if higher := [names[n] for n in numbers if on_dev[n].score > on_dev[best].score]:
        reason += (
            f" but for {' and '.join(higher)}, with over {MANY_WEIGHTS} weights to fit those "
            "sentences with"
        )
    return [chosen, *(number for number in ranking if number != chosen)], reason + "."


def _settings(trial: Trial) -> int:
    """How many it changes."""
    return trial.spec.removeprefix(trial.system.spec()).count("=")


def _on_dev(pooled: Pooled, number: int, metric: str) -> Estimate:
    counts = [
        TextMetrics(fold.dev, fold.usual.preprocessing).counts(metric, trials[number].dev_output())
        for fold, trials in pooled.tuned_folds
    ]
    seed = pooled.folds[0].usual.settings.seed
    resampled = ResampledBleu.of(np.concatenate(counts), seed, SCORE_OF[metric])
    return Estimate([resampled], Noise(defaults.TUNING_NOISE**2 / len(counts), math.inf))
