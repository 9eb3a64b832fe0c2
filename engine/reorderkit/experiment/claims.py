"""Which rows of a comparison can answer a paper's claim, and what they say of it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from reorderkit.evaluation.significance import Estimate
from reorderkit.experiment.figures import ClaimResult
from reorderkit.experiment.plan import Plan
from reorderkit.experiment.variants import Variant
from reorderkit.systems.specs import FREE, parse_system
from reorderkit_core import Claim, ReorderkitError


def answerable_claims(variants: Sequence[Variant]) -> Iterator[dict[str, Any]]:
    """Each claim whose plugin is in one row, and whose baseline stands in its place in another.

    The two rows have the same settings and the same further plugins. A baseline with the same
    search is preferred.
    """
    for number, variant in enumerate(variants):
        for plugin in variant.system.plugins:
            others = {other.spec() for other in variant.system.plugins if other is not plugin}
            for claim in plugin.description.claims:
                if (baseline := _baseline_of(claim)) is None:
                    continue
                rows = [
                    (other.system.search != variant.system.search, row)
                    for row, other in enumerate(variants)
                    if {p.spec() for p in other.system.plugins} == others | baseline
                    and (other.changes, other.system.monotone) == (variant.changes, False)
                ]
                if rows:
                    has_other_search, row = min(rows)
                    yield {
                        "paper": claim.paper,
                        "published_interval": list(claim.gain),
                        "published_on": claim.corpus,
                        "rows": [number, row],
                        "has_other_search": has_other_search,
                    }


def _baseline_of(claim: Claim) -> set[str] | None:
    """The specs of the baseline's plugins, or None if one of them is not installed."""
    try:
        return {plugin.spec() for plugin in parse_system(claim.baseline or FREE).plugins}
    except ReorderkitError:
        return None


def answered(
    claims: Sequence[dict[str, Any]], plan: Plan, estimates: Mapping[str, Sequence[Estimate]]
) -> Iterator[ClaimResult]:
    """Papers give their gains in BLEU, so that is the metric here, whatever the run's own."""
    for claim in claims:
        system, baseline = claim["rows"]
        found = estimates["bleu"][system].against(estimates["bleu"][baseline])
        yield ClaimResult(
            claim["paper"],
            plan.systems[system].spec,
            plan.systems[baseline].spec,
            tuple(claim["published_interval"]),
            claim["published_on"],
            found.gain,
            found.interval,
            found.p_value,
            claim["has_other_search"],
        )
