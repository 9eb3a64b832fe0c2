"""`--precision`: testing on further parts of the training text, until every gain is known well.

Each part is translated by systems that are trained on the rest, and the first with the weights
from dev. Once it has been scored, it serves as a larger dev for the later ones. Only the intervals'
widths decide when to stop, so no test is swayed by it.
"""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from reorderkit import defaults
from reorderkit.evaluation.significance import Difference
from reorderkit.experiment.record import Record
from reorderkit.runtime import files
from reorderkit.runtime.progress import log
from reorderkit.runtime.store import STEP_RECORD, steps_behind
from reorderkit_core import Array

_MAX_TUNING_SHARE = 0.8
"""If tuning has more than this share of a variance, more test sentences hardly lessen it."""
_LAST_PART_MARGIN = 1.05
"""The last part is cut to the size that is needed, times this factor."""
_DECODING_OVERHEAD = 2.0
"""With forests, tables and scores, testing takes about this many times as long as translating."""

Rows = dict[str, Array]
"""The rows of the corpus that a part trains on and tests on."""


def next_part(record: Record, parts: Sequence[Rows], number: int) -> Rows | None:
    """Part `number`, counted from 1, or None if testing on it is not needed or would not help."""
    goal, widest = record.plan.comparison.precision or 0, _widest(record)
    if widest.noise.margin <= goal or number > len(parts):
        return None
    rows, tested = parts[number - 1], len(record.references.test.source)
    needed = tested * (widest.noise.margin / goal) ** 2  # An interval shrinks with the root.
    if number == 1:
        _say_the_cost(record, parts, needed)
    tuning_share = widest.tuning_variance / widest.noise.variance
    is_tuning = widest.noise.margin * math.sqrt(tuning_share) > goal
    if number > 3 and tuning_share > _MAX_TUNING_SHARE and is_tuning:
        return None
    if 1 < number < len(parts):  # The first is tuned on, so it is always whole.
        step = max(1.0, len(rows["test"]) / (_LAST_PART_MARGIN * needed - tested))
        rows = rows | {"test": rows["test"][np.arange(0, len(rows["test"]), step).astype(int)]}
    so_far = f"{tested:,} sentences give ±{widest.noise.margin:.2f}"
    log.info(f"{so_far}. Testing on {len(rows['test']):,} more.")
    return rows


def shortfall(record: Record, has_parts_left: bool) -> list[str]:
    """A warning, if the testing has ended without reaching the goal."""
    if (margin := _widest(record).noise.margin) <= (record.plan.comparison.precision or 0):
        return []
    cause = "the corpus is too small, as all of it has been tested"
    if has_parts_left:
        cause = "what is left is tuning's noise, which a larger dev would lessen"
    return [f"The widest interval is ±{margin:.2f}, not {_goal(record)}: {cause}."]


def _goal(record: Record) -> str:
    return (
        f"±{record.plan.comparison.precision:.3g} {defaults.METRICS[record.plan.comparison.metric]}"
    )


def _widest(record: Record) -> Difference:
    """Of the differences between any two systems, the one with the widest interval."""
    measure = record.references.measures[record.plan.comparison.metric]
    estimates = record.references.estimates(measure, record.scored)
    pairs = itertools.combinations_with_replacement(estimates, 2)
    differences = (second.against(first) for first, second in pairs)
    return max(differences, key=lambda difference: difference.noise.margin)


def _say_the_cost(record: Record, parts: Sequence[Rows], needed: float) -> None:
    """Estimate the time from the steps so far, for testing on `needed` sentences in all."""
    tested = len(record.references.test.source)
    totals = list(itertools.accumulate((len(rows["test"]) for rows in parts), initial=tested))
    count = next((n for n, total in enumerate(totals) if total >= needed), len(parts))
    steps = {step for n in range(len(record.outcomes)) for step in steps_behind(record.tuned(n))}
    training = (step for step in steps if not step.name.startswith(("tune", "compile")))
    seconds: float = count * sum(
        files.read_json(step / STEP_RECORD)["seconds"] for step in training
    )
    for checks in filter(None, (outcome.checks for outcome in record.outcomes)):
        seconds += _DECODING_OVERHEAD * (totals[count] - tested) / checks.sentences_per_second
    cost = (
        f"{_goal(record)} takes about {round(needed, -2):,.0f} test sentences. Each system is "
        f"trained {count} more time{'s' * (count != 1)}, in about {math.ceil(seconds / 60)} min."
    )
    if needed <= totals[-1]:
        log.info(cost)
    else:
        log.warning(f"the corpus is too small, with {totals[-1]:,} sentences to test on: {cost}")
