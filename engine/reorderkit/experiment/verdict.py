"""The result of an ablation in one sentence, which claims no more than the tests support.

The best system is picked on the test set itself. So a lead counts only if its test passes after
Bonferroni's correction for the number of other systems.
"""

from collections.abc import Sequence

from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.significance import LEVEL, Estimate, Noise


def verdict(names: Sequence[str], runs: Sequence[Estimate | Sequence[ResampledBleu]]) -> str:
    """The first system is the baseline. Bare runs say nothing of the noise from `dev`."""
    estimates = [x if isinstance(x, Estimate) else Estimate(x, Noise.among([])) for x in runs]
    means, count = [estimate.score for estimate in estimates], len(estimates[0].runs)
    best = max(range(len(names)), key=lambda number: means[number])
    on_average = f" on average over {count} runs" if count > 1 else ""
    if len(names) == 1:
        return f"{names[0]} scores {means[0]:.2f} BLEU{on_average}, with nothing to compare it to."
    if best == 0:
        return f"No system scores above the baseline, {names[0]} ({means[0]:.2f} BLEU{on_average})."

    def p_value(other: int) -> float:
        return min(1.0, estimates[best].against(estimates[other]).p_value * (len(names) - 1))

    lead = f"{means[best] - means[0]:.2f} BLEU{on_average}"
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
