"""The tables of an ablation."""

import itertools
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


def number(value: float | None, places: int = 2) -> str:
    return "" if value is None else f"{value:z.{places}f}"


def score_table(systems: Sequence[SystemResult]) -> Table:
    return _table(systems, [_score_cells(row) for row in systems])


def _score_cells(row: SystemResult) -> dict[str, str]:
    cells = {"system": row.name, "dev": number(row.dev_bleu), "BLEU": number(row.bleu)}
    cells |= {"95%": interval(row.bleu_interval), "gain": gain_cell(row), "p": p_value(row.p_value)}
    if len(row.runs) > 1:
        cells[f"mean of {len(row.runs)} runs"] = number(statistics.fmean(row.runs))
        cells["s.d."] = number(statistics.stdev(row.runs))
    if row.detokenized_bleu is not None:
        cells["sacreBLEU"] = number(row.detokenized_bleu)
    cells |= {name: number(getattr(row, name.lower()), 1) for name in ("chrF", "TER", "RIBES")}
    cells["sent/s"] = number(row.sentences_per_second, 0)
    return cells | {name: number(getattr(row, name), 1) for name in OF_ORDER if row.tau is not None}


def short_table(systems: Sequence[SystemResult], metric: str) -> Table:
    """For a terminal."""
    rows = []
    for row in systems:
        cells = _score_cells(row)
        shown = {name: cells[name] for name in ("system", "dev", "BLEU")}
        shown["gain" if metric == "bleu" else f"{TITLES[metric]} gain"] = gain_cell(row, metric)
        shown |= {name: cells[name] for name in ("sacreBLEU", "chrF") if name in cells}
        shown |= {name: cells[name] + _star(row, name) for name in OF_ORDER if name in cells}
        rows.append(shown | {"sent/s": cells["sent/s"]})
    return _table(systems, rows)


def csv_table(systems: Sequence[SystemResult]) -> Table:
    """A row starts with its spec. Plain numbers follow the cells that are for people."""
    rows = []
    for row in systems:
        cells = _score_cells(row) | {"system": row.system}
        dev, _ = cells.pop("dev"), cells.pop("gain")
        cells |= {"name": row.name, "dev": dev}
        for measure, title in TITLES.items():
            gain = field_of(measure, "gain")
            cells |= _ends(title, getattr(row, f"{measure}_interval"))
            cells[gain.replace("_", " ")] = number(getattr(row, gain))
            cells |= _ends(gain.replace("_", " "), getattr(row, f"{gain}_interval"))
        rows.append(cells)
    return _table(systems, rows)


def _ends(title: str, bounds: Sequence[float] | None) -> dict[str, str]:
    low, high = bounds or (None, None)
    return {f"{title} low": number(low), f"{title} high": number(high)}


def _table(systems: Sequence[SystemResult], rows: Sequence[dict[str, str]]) -> Table:
    return _noting_zeros(Table(list(rows[0]), [list(row.values()) for row in rows]), systems)


def gain_table(systems: Sequence[SystemResult]) -> Table:
    """Over the first system."""
    rows = [[row.name, *(gain_cell(row, measure) for measure in TITLES)] for row in systems[1:]]
    return _noting_zeros(Table(["gain", *TITLES.values()], rows), systems[1:])


def gain_cell(figures: SystemResult | Comparison, measure: str = "bleu") -> str:
    """With half its interval, and a star if it passes its test."""
    gain, bounds = (getattr(figures, field_of(measure, name)) for name in ("gain", "gain_interval"))
    return f"{gain:+z.2f} ±{bounds[1] - gain:.2f}{_star(figures, measure)}" if bounds else ""


def _star(figures: SystemResult | Comparison, measure: str) -> str:
    p = getattr(figures, field_of(measure, "p_value"))
    return "*" if p is not None and p < LEVEL else " "


def construction_table(constructions: Sequence[ConstructionResult], names: Sequence[str]) -> Table:
    """The shares are percentages."""
    rows = [
        [
            found.label,
            str(found.count),
            *(number(100 * share, 1) for share in (found.swapped, *found.right)),
        ]
        for found in constructions
    ]
    return Table(["construction", "count", "swapped", *names], rows)


def pair_table(comparisons: Sequence[Comparison], names: Sequence[str]) -> Table:
    """Each system against each earlier one, in each measure."""
    rows = []
    for (against, name), pair in zip(itertools.combinations(names, 2), comparisons, strict=True):
        for measure, title in TITLES.items():
            gain, ends, p = (
                getattr(pair, field_of(measure, n)) for n in ("gain", "gain_interval", "p_value")
            )
            rows.append([name, against, title, *map(number, (gain, *ends)), p_value(p)])
    return Table(["system", "against", "measure", "gain", "low", "high", "p"], rows)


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
            one.name,
            number(one.dev_bleu),
            "" if one.gain is None else f"{one.gain:+z.2f}",
            signed_interval(one.gain_interval) if one.gain_interval else "",
            *(
                ["", ""]
                if one.is_outside
                else [number(one.tuning_noise), f"{one.search_errors:.0f}%"]
            ),
            p_value(one.paired_bootstrap_p),
        ]
        for one in systems
    ]
    headings = ["system", "dev", "gain", "95%", "tuning noise", "search errors", "paired bootstrap"]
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
