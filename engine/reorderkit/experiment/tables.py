"""The tables of an ablation."""

import statistics
from collections.abc import Sequence

from reorderkit.analysis.rule_use import RuleUse
from reorderkit.evaluation.metrics import field_of
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.figures import Comparison, ConstructionResult, SystemResult
from reorderkit.experiment.measures import OF_ORDER, TITLES
from reorderkit.runtime.tables import Table


def p_value(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def interval(bounds: Sequence[float]) -> str:
    return f"{bounds[0]:.1f}-{bounds[1]:.1f}"


def signed_interval(bounds: Sequence[float]) -> str:
    return f"{bounds[0]:+z.2f} to {bounds[1]:+z.2f}"


def score_table(systems: Sequence[SystemResult]) -> Table:
    has_runs = len(systems[0].runs) > 1
    spread = [f"mean of {len(systems[0].runs)} runs", "s.d."] * has_runs
    spread += ["sacreBLEU"] * (systems[0].detokenized_bleu is not None)
    rows = [
        [
            one.system,
            f"{one.bleu:.2f}",
            interval(one.bleu_interval),
            p_value(one.p_value),
            *(f"{of(one.runs):.2f}" for of in (statistics.fmean, statistics.stdev) if has_runs),
            *(f"{score:.2f}" for score in [one.detokenized_bleu] if score is not None),
            *(f"{score:.1f}" for score in (one.chrf, one.ter, one.ribes)),
            f"{one.sentences_per_second:.0f}",
            *(f"{score:z.1f}" for score in (one.tau, one.neighbours) if score is not None),
        ]
        for one in systems
    ]
    others = ["chrF", "TER", "RIBES", "sent/s", *(OF_ORDER if systems[0].tau is not None else ())]
    return _noting_zeros(Table(["system", "BLEU", "95%", "p", *spread, *others], rows), systems)


def gain_table(systems: Sequence[SystemResult]) -> Table:
    """Over the first system."""
    rows = [[row.name, *(gain_cell(row, measure) for measure in TITLES)] for row in systems[1:]]
    return _noting_zeros(Table(["gain", *TITLES.values()], rows), systems[1:])


def gain_cell(figures: SystemResult | Comparison, measure: str) -> str:
    """With half its interval, and a star if it passes its test."""
    gain, bounds, p = (
        getattr(figures, field_of(measure, name)) for name in ("gain", "gain_interval", "p_value")
    )
    return f"{gain:+z.2f} ±{bounds[1] - gain:.2f}{'*' if p < LEVEL else ' '}"


def construction_table(constructions: Sequence[ConstructionResult], systems: int) -> Table:
    rows = [
        [
            found.label,
            f"{found.count:,}",
            *(f"{share:.0%}" for share in (found.swapped, *found.right)),
        ]
        for found in constructions
    ]
    return Table(
        ["construction", "count", "swapped", *(f"right in {n + 1}" for n in range(systems))], rows
    )


def _noting_zeros(table: Table, systems: Sequence[SystemResult]) -> Table:
    if not any(row.held_at_zero for row in systems):
        return table
    rows = [
        [*cells, " ".join(row.held_at_zero)] for cells, row in zip(table.rows, systems, strict=True)
    ]
    return Table([*table.headings, "held at 0"], rows)


def trust_table(systems: Sequence[SystemResult]) -> Table:
    rows = [
        [
            one.system,
            "" if one.gain is None else f"{one.gain:+z.2f}",
            signed_interval(one.gain_interval) if one.gain_interval else "",
            f"{one.tuning_noise:.2f}",
            f"{one.search_errors:.0f}%",
            p_value(one.paired_bootstrap_p),
        ]
        for one in systems
    ]
    headings = ["system", "gain", "95%", "tuning noise", "search errors", "paired bootstrap"]
    if any(row.list_oracle for row in systems):
        for cells, row in zip(rows, systems, strict=True):
            cells.append(f"{row.list_oracle:.2f}" if row.list_oracle else "")
        headings.append("lists' oracle")
    return _noting_zeros(Table(headings, rows), systems)


def rule_use_table(uses: Sequence[tuple[str, RuleUse | None]]) -> Table:
    rows = [
        [
            name,
            f"{use.rules:,}",
            *(f"{n:.1f}" for n in (use.phrasal, use.hierarchical, use.straight, use.inverted)),
            *(f"{n:.2f}" if n else "" for n in (use.phrasal_length, use.hierarchical_length)),
        ]
        for name, use in uses
        if use
    ]
    shares = ["phrasal %", "gapped %", "straight %", "inverted %"]
    return Table(["rule use", "rules", *shares, "phrasal length", "gapped length"], rows)
