"""Which of an ablation's systems to use: the simplest that is within noise of the best on dev."""

import math
from collections.abc import Sequence

import numpy as np

from reorderkit import defaults
from reorderkit.evaluation.bootstrap import SCORE_OF, ResampledBleu
from reorderkit.evaluation.significance import LEVEL, Estimate, Noise
from reorderkit.experiment.figures import Recommendation
from reorderkit.experiment.record import Record
from reorderkit.experiment.signature import train_command
from reorderkit.experiment.variants import Variant
from reorderkit.systems.registry import plugin_names
from reorderkit.systems.specs import System
from reorderkit.training.costs import network_seconds, spelled_out

MANY_WEIGHTS = 100
"""With more weights than this, tuning fits the sentences of dev, and a score there says little."""


def recommend(
    record: Record, variants: Sequence[Variant], corpus_words: int
) -> tuple[list[int], Recommendation]:
    """The systems' numbers, the recommended one first and then by dev, and the recommendation."""
    numbers, configs = range(len(variants)), record.plan.systems
    on_dev, title = _on_dev(record), defaults.METRICS[record.plan.comparison.metric]
    overfits = [len(record.manifest(n)["weights"]) > MANY_WEIGHTS for n in numbers]
    ranking = sorted(numbers, key=lambda n: (overfits[n], -on_dev[n].score))
    best = ranking[0]
    chosen = min(
        (n for n in ranking if on_dev[best].against(on_dev[n]).p_value >= LEVEL),
        key=lambda n: (overfits[n], len(variants[n].system.plugins), len(variants[n].changes)),
    )
    scores = [f"{estimate.score:z.2f}" for estimate in on_dev]
    over = " over all folds" * (len(record.tuned_folds) > 1)
    reason = f"It is the best on dev ({scores[best]} {title}{over})"
    if chosen != best:
        reason = (
            f"It is the simplest system whose {title} on dev ({scores[chosen]}{over}) is within "
            f"noise of the best, {configs[best].name} ({scores[best]})"
        )
    if higher := [configs[n].name for n in numbers if on_dev[n].score > on_dev[best].score]:
        reason += (
            f" but for {' and '.join(higher)}, with over {MANY_WEIGHTS} weights to fit those "
            "sentences with"
        )
    manifest = record.manifest(chosen)
    recommendation = Recommendation(
        configs[chosen].spec,
        f"{reason}.",
        train_command(record.plan, configs[chosen].spec),
        manifest["reads_trees"] and not manifest["provenance"]["training"]["parser"],
        _next_step(variants[chosen].system, corpus_words),
        f"{record.tuned_folds[0]}systems/{configs[chosen].folder}/tuned-1/model",
    )
    return [chosen, *(number for number in ranking if number != chosen)], recommendation


def _on_dev(record: Record) -> list[Estimate]:
    """Each trained system's score on the dev sets of all folds together."""
    metric, estimates = record.plan.comparison.metric, []
    devs = {fold: record.text("dev", fold) for fold in record.tuned_folds}
    noise = Noise(defaults.TUNING_NOISE**2 / len(devs), math.inf)
    for system in range(len(record.plan.trained)):
        counts = [dev.counts(metric, record.dev_output(system, fold)) for fold, dev in devs.items()]
        resampled = ResampledBleu.of(np.concatenate(counts), record.plan.seed, SCORE_OF[metric])
        estimates.append(Estimate([resampled], noise))
    return estimates


def _next_step(system: System, corpus_words: int) -> str:
    plugin = defaults.NEXT_STEP
    if plugin not in plugin_names() or plugin in [known.name for known in system.plugins]:
        return ""
    if not system.plugins or not system.searches:
        return ""
    duration = spelled_out(network_seconds(plugin, corpus_words))
    return (
        f"As a next step, add +{plugin} to its plugins. That gains most on short sentences. It "
        f"needs the extra `neural`, trains for {duration} on one core, and translates several "
        "times as slowly."
    )
