"""A rough guess of how long systems take, from the rates in `defaults`."""

import math
from collections.abc import Sequence

from reorderkit import defaults
from reorderkit.corpus.lines import tokens
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.variants import Settings, Variant
from reorderkit.runtime.progress import log

WORTH_SAYING = 3
"""Minutes."""
_GROWTH = 0.6
"""A network's training grows with this power of the text, as it makes fewer passes over more."""
_PASSES_OVER_DEV, _PASSES_OVER_TEST = 6, 3
"""In the time of one plain translation: tuning's rounds, and the test with its checks."""


def network_minutes(plugin: str, words: int) -> float:
    """Of CPU time, to train it on so many words of both sides."""
    return float(defaults.TRAINING_MINUTES.get(plugin, 0) * (words / 1e6) ** _GROWTH)


def words_of(fold: Fold) -> int:
    return len(fold.words.source.words.values) + len(fold.words.target.words.values)


def say_the_plan(
    folds: Sequence[Fold], variants: Sequence[Variant], common: Settings, jobs: int
) -> None:
    """For the systems that are still to be run, if they take more than a few minutes."""
    fold, fits, minutes = folds[0], dict[tuple[str, int], float](), 0.0
    dev, test = (sum(len(tokens(line)) for line in part.source) for part in (fold.dev, fold.test))
    decoded = _PASSES_OVER_DEV * dev + _PASSES_OVER_TEST * test
    length = dev / len(fold.dev.source)
    for variant in variants:
        size = common.changed(variant.changes).training.train_size or fold.words.size
        words = words_of(fold) * min(size, fold.words.size) // fold.words.size
        fits["", size] = defaults.COUNTING_MINUTES * words / 1e6
        for plugin in variant.system.plugins:
            fits[plugin.spec(), size] = network_minutes(plugin.name, words)
        rate = defaults.DECODING_MINUTES[variant.system.search] * math.sqrt(length / 10)
        minutes += rate * (1 + len(variant.system.plugins)) / 3 * decoded / 1e6
    minutes = (minutes + sum(fits.values())) * len(folds) / math.sqrt(jobs)
    if minutes >= WORTH_SAYING:
        count, each = len(variants), f", in each of {len(folds)} folds" * (len(folds) > 1)
        log.info(
            f"Training {count} system{'s' * (count > 1)} on {fold.words.size:,} pairs, tuning on "
            f"{len(fold.dev.source):,} and testing on {len(fold.test.source):,}{each}. That may "
            f"take {span(minutes)}. After Ctrl-C, the same command goes on."
        )


def span(minutes: float) -> str:
    """Machines differ, so it runs from half the guess to twice."""
    amount, unit = (minutes / 60, "hours") if minutes > 120 else (minutes, "minutes")
    low, high = (float(f"{max(1, round(amount * factor)):.2g}") for factor in (0.5, 2))
    return f"{low:,.0f} to {max(high, 2):,.0f} {unit}"
