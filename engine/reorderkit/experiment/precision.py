"""`--precision`: testing on further parts of the training text, until every gain is known well.

Each part is translated by systems that are trained on the rest, and the first with the weights
from dev. Once it has been scored, it serves as a larger dev for the later ones. Only the intervals'
widths decide when to stop, so no test is swayed by it.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np

from reorderkit import defaults
from reorderkit.evaluation.significance import Difference
from reorderkit.experiment.collecting import references_of
from reorderkit.experiment.measures import Scored
from reorderkit.experiment.pooling import Pooled
from reorderkit.runtime.progress import log
from reorderkit_core import Array

_MOSTLY_TUNING = 0.8
"""If tuning has this share of a variance, more test sentences hardly lessen it."""
_SPARE = 1.05
"""A last part is only as large as it need be, with so much to spare."""
_BESIDE_DECODING = 2.0
"""Forests, tables and scores take about as long again as plain translating."""

Rows = dict[str, Array]


def until_precise(
    pooled: Pooled,
    parts: Sequence[Rows],
    run: Callable[[Pooled, int, Rows], Pooled],
    precision: float,
    metric: str,
) -> tuple[Pooled, list[str]]:
    """`run` adds a part, by its number from 1. There is a warning if the goal is not reached."""
    goal, widest = f"±{precision:.3g} {defaults.METRICS[metric]}", _widest(pooled, metric)
    if widest.noise.margin > precision and parts:
        _say_the_cost(pooled, parts, widest.noise.margin / precision, goal)
    cause = "the corpus is too small, as all of it has been tested"
    for number, rows in enumerate(parts, 1):
        if widest.noise.margin <= precision:
            break
        if number > 3 and _is_tuning(widest, precision):
            cause = "what is left is tuning's noise, which a larger dev would lessen"
            break
        if 1 < number < len(parts):  # The first is tuned on, so it is always whole.
            lacking = len(pooled.test.source) * (
                _SPARE * (widest.noise.margin / precision) ** 2 - 1
            )
            step = max(1.0, len(rows["test"]) / lacking)
            rows = rows | {"test": rows["test"][np.arange(0, len(rows["test"]), step).astype(int)]}
        tested = f"{len(pooled.test.source):,} sentences give ±{widest.noise.margin:.2f}"
        log.info(f"{tested}. Testing on {len(rows['test']):,} more.")
        pooled = run(pooled, number, rows)
        widest = _widest(pooled, metric)
    missed = f"The widest interval is ±{widest.noise.margin:.2f}, not {goal}: {cause}."
    return pooled, [missed] if widest.noise.margin > precision else []


def _is_tuning(widest: Difference, precision: float) -> bool:
    share = widest.tuning_variance / widest.noise.variance
    return share > _MOSTLY_TUNING and widest.noise.margin * math.sqrt(share) > precision


def _widest(pooled: Pooled, metric: str) -> Difference:
    references = references_of(pooled)
    estimates = references.estimates(
        references.measures[metric], list(map(Scored.of, pooled.outcomes))
    )
    pairs = itertools.combinations_with_replacement(estimates, 2)
    differences = (second.against(first) for first, second in pairs)
    return max(differences, key=lambda difference: difference.noise.margin)


def _say_the_cost(pooled: Pooled, parts: Sequence[Rows], too_wide: float, goal: str) -> None:
    """An interval shrinks with the root of the number of sentences."""
    tested = len(pooled.test.source)
    needed = tested * too_wide**2
    totals = list(itertools.accumulate((len(rows["test"]) for rows in parts), initial=tested))
    count = next((n for n, total in enumerate(totals) if total >= needed), len(parts))
    seconds = 0.0
    for trial, (outcome, *_) in dict(zip(pooled.trials[0], pooled.outcomes, strict=True)).items():
        assert outcome.checks is not None
        translating = (totals[count] - tested) / outcome.checks.sentences_per_second
        seconds += count * trial.training_seconds() + _BESIDE_DECODING * translating
    cost = (
        f"{goal} takes about {round(needed, -2):,.0f} test sentences. Each system is trained "
        f"{count} more time{'s' * (count != 1)}, in about {math.ceil(seconds / 60)} min in all."
    )
    if needed <= totals[-1]:
        log.info(cost)
    else:
        log.warning(f"the corpus is too small, with {totals[-1]:,} sentences to test on: {cost}")
