"""The result of an ablation in a few words, which claim no more than the tests support.

The best system is picked on the test set itself. So a lead counts only if its test passes after
Bonferroni's correction for the number of other systems.
"""

import math
import re
from collections.abc import Mapping, Sequence

from reorderkit import defaults
from reorderkit.evaluation.significance import LEVEL, Estimate
from reorderkit.experiment.measures import OF_ORDER
from reorderkit.experiment.naming import MINUS, listed


def full_verdict(
    names: Sequence[str], estimates: Mapping[str, Sequence[Estimate]], metric: str
) -> str:
    """The verdict by the metric, followed by what the order scores say."""
    if len(names) > 2 and all(re.fullmatch(rf"{MINUS}\S+", name) for name in names[1:]):
        return _of_losses(names, estimates[metric], defaults.METRICS[metric])
    by_metric = verdict(names, estimates[metric], defaults.METRICS[metric])
    if len(names) == 1:
        return by_metric
    return " ".join(filter(None, [by_metric, _of_order(names, estimates, metric)]))


def untested(names: Sequence[str], estimates: Sequence[Estimate], metric: str) -> str:
    """The verdict for a test set that is too small for any test."""
    if len(names) == 1:
        return verdict(names, estimates, defaults.METRICS[metric])
    best = max(range(len(names)), key=lambda number: estimates[number].score)
    return (
        f"{names[best]} scores highest ({estimates[best].score:.2f} {defaults.METRICS[metric]}), "
        "but the test set is too small to tell any two systems apart."
    )


def _of_losses(names: Sequence[str], estimates: Sequence[Estimate], metric: str) -> str:
    """The verdict of leave-one-out, where each row after the first lacks one part of it."""
    found = {
        name[1:]: estimate.against(estimates[0])
        for name, estimate in zip(names[1:], estimates[1:], strict=True)
    }
    ranking = sorted(found, key=lambda part: found[part].gain)
    unclear = [part for part in ranking if found[part].p_value * len(found) >= LEVEL]
    sentences = []
    for verb, sign in (("loses", -1), ("gains", 1)):
        if parts := [p for p in ranking if p not in unclear and sign * found[p].gain > 0]:
            amounts = [f"{abs(found[part].gain):.2f} {metric} without {part}" for part in parts]
            sentences.append(f"{names[0]} {verb} {listed(amounts)}.")
    if unclear:
        sentences.append(f"What it loses without {listed(unclear, 'or')} may be chance.")
    if len(unclear) == len(found):
        return f"{names[0]} shows no loss beyond chance without any one of {listed(unclear, 'or')}."
    return " ".join(sentences)


def _of_order(
    names: Sequence[str], estimates: Mapping[str, Sequence[Estimate]], metric: str
) -> str:
    def best_by(measure: str) -> int:
        return max(range(len(names)), key=lambda number: estimates[measure][number].score)

    def gains(number: int) -> tuple[str, set[float]]:
        """A system's gains in order over the baseline as text, and the significant ones' signs."""
        found = [estimates[measure][number].against(estimates[measure][0]) for measure in OF_ORDER]
        shown = (
            f"{name} {d.gain:+z.1f} ±{d.noise.margin:.1f}"
            for name, d in zip(OF_ORDER, found, strict=True)
        )
        tests = len(OF_ORDER) * (len(names) - 1)
        signs = {math.copysign(1, d.gain) for d in found if d.p_value * tests < LEVEL}
        return ", ".join(shown), signs

    best = best_by(metric)
    lead = estimates[metric][best].against(estimates[metric][0])
    if lead.p_value * (len(names) - 1) < LEVEL and best:
        shown, signs = gains(best)
        if signs == {1}:
            return f"The gain is one of order ({shown})."
        if signs == {-1}:
            return f"Its order is worse ({shown}), so the gain comes from its choice of words."
        cause = "The two order scores disagree" if signs else "Its change in order may be chance"
        return f"{cause} ({shown}), so it is open whether the gain is one of order."
    shown, signs = gains(best := best_by("tau"))
    is_ahead = signs == {1}
    return f"In order alone, {names[best]} is ahead of {names[0]} ({shown})." if is_ahead else ""


def verdict(names: Sequence[str], estimates: Sequence[Estimate], metric: str = "BLEU") -> str:
    """The verdict by one metric. The first system is the baseline."""
    means, count = [estimate.score for estimate in estimates], len(estimates[0].runs)
    best = max(range(len(names)), key=lambda number: means[number])
    on_average = f" on average over {count} runs" if count > 1 else ""
    if len(names) == 1:
        return (
            f"{names[0]} scores {means[0]:.2f} {metric}{on_average}, with nothing to compare it to."
        )
    if best == 0:
        score = f"{means[0]:.2f} {metric}{on_average}"
        return f"No system scores above the baseline, {names[0]} ({score})."

    def p_value(other: int) -> float:
        return min(1.0, estimates[best].against(estimates[other]).p_value * (len(names) - 1))

    lead = f"{means[best] - means[0]:.2f} {metric}{on_average}"
    if p_value(0) >= LEVEL:
        return (
            f"{names[best]} scores highest, but its lead of {lead} over {names[0]} may be chance "
            f"(corrected p = {p_value(0):.2f})."
        )
    close = [n for n in range(1, len(names)) if n != best and p_value(n) >= LEVEL]
    rest = ", and every other system too" if len(names) > 2 else ""
    if close:
        rivals = " or ".join(names[n] for n in close) if len(close) < 3 else f"{len(close)} others"
        rest = f", but cannot be told apart from {rivals}"
    return f"{names[best]} beats {names[0]} by {lead} (corrected p = {p_value(0):.3f}){rest}."
