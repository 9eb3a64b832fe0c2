"""The tables of an ablation."""

import itertools
import statistics
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from reorderkit import defaults
from reorderkit.analysis.rule_use import RuleUse
from reorderkit.evaluation.metrics import field_of, figure
from reorderkit.evaluation.significance import FEW_SENTENCES, LEVEL
from reorderkit.experiment.figures import ClaimResult, Comparison, ConstructionResult, SystemResult
from reorderkit.experiment.measures import OF_GOLD, OF_ORDER, TITLES
from reorderkit.runtime.tables import TextTable


class View(NamedTuple):
    """How a run's figures are shown."""

    metric: str = "bleu"
    has_stars: bool = True
    """Whether significant gains get a star. None do if the test set is too small."""
    gold_sentences: int = 0
    """How many sentences have links that people made."""

    @property
    def order_scores(self) -> dict[str, str]:
        """The names and titles of the order scores that the run has."""
        return OF_ORDER | (OF_GOLD if self.gold_sentences else {})

    @property
    def title(self) -> str:
        return TITLES[self.metric]

    @property
    def metrics(self) -> list[str]:
        """The metrics to show, the run's own first. chrF++ is shown only if it is asked for."""
        return list(dict.fromkeys([self.metric, "bleu", "chrf"]))

    def heading(self, column: str) -> str:
        """The heading of the column "dev" or "gain". It names the metric, unless that is BLEU."""
        if self.metric == "bleu":
            return column
        return f"dev {self.title}" if column == "dev" else f"{self.title} {column}"

    def on_dev(self, row: SystemResult) -> float | None:
        return row.dev_bleu if self.metric == "bleu" else row.dev_score

    def passes(self, p: float | None) -> bool:
        return self.has_stars and p is not None and p < LEVEL

    def star(self, figures: SystemResult | Comparison, measure: str) -> str:
        if measure in OF_GOLD and self.gold_sentences < FEW_SENTENCES:
            return " "
        return "*" if self.passes(figure(figures, measure, "p_value")) else " "

    def gain(self, figures: SystemResult | Comparison, measure: str | None = None) -> str:
        """The gain as text, with half its interval, and a star if it passes its test."""
        measure = measure or self.metric
        gain, bounds = (figure(figures, measure, name) for name in ("gain", "gain_interval"))
        return (
            f"{gain:+z.2f} ±{bounds[1] - gain:.2f}{self.star(figures, measure)}" if bounds else ""
        )


def p_value(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def interval(bounds: Sequence[float]) -> str:
    return f"{bounds[0]:.1f}-{bounds[1]:.1f}"


def signed_interval(bounds: Sequence[float]) -> str:
    return f"{bounds[0]:+z.2f} to {bounds[1]:+z.2f}"


def number(value: float | None, places: int = 2) -> str:
    return "" if value is None else f"{value:z.{places}f}"


def score_table(systems: Sequence[SystemResult], view: View) -> TextTable:
    return _table(systems, [_score_cells(row, view) for row in systems])


def _score_cells(row: SystemResult, view: View) -> dict[str, str]:
    cells = {
        "system": row.name,
        view.heading("dev"): number(view.on_dev(row)),
        view.title: number(figure(row, view.metric)),
        "95%": interval(figure(row, view.metric, "interval")),
        view.heading("gain"): view.gain(row),
        "p": p_value(figure(row, view.metric, "p_value")),
    }
    if len(row.runs) > 1:
        cells[f"mean of {len(row.runs)} runs"] = number(statistics.fmean(row.runs))
        cells["s.d."] = number(statistics.stdev(row.runs))
    for metric in view.metrics[1:]:
        cells[TITLES[metric]] = number(figure(row, metric), 2 if metric == "bleu" else 1)
    cells |= {"TER": number(row.ter, 1), "RIBES": number(row.ribes, 1)}
    cells["sent/s"] = number(row.sentences_per_second, 0)
    scores = view.order_scores if row.tau is not None else {}
    return cells | {title: number(getattr(row, name), 1) for name, title in scores.items()}


def short_table(systems: Sequence[SystemResult], view: View) -> TextTable:
    """The table that is printed in a terminal."""
    first = "system", view.heading("dev"), view.title, view.heading("gain")
    rows = []
    for row in systems:
        cells = _score_cells(row, view)
        shown = {name: cells[name] for name in (*first, TITLES[view.metrics[1]])}
        for name, title in view.order_scores.items():
            if title in cells:
                shown[title] = cells[title] + view.star(row, name)
        if view.gold_sentences:  # The gold scores take the room of two other columns.
            del shown[TITLES[view.metrics[1]]]
        rows.append(shown if view.gold_sentences else shown | {"sent/s": cells["sent/s"]})
    return _table(systems, rows)


def csv_table(systems: Sequence[SystemResult], view: View) -> TextTable:
    """The table of `results.csv`: the spec, the cells for people, and then plain numbers."""
    rows = []
    for row in systems:
        cells = _score_cells(row, view) | {"system": row.system}
        dev, _ = cells.pop(view.heading("dev")), cells.pop(view.heading("gain"))
        cells |= {"name": row.name, view.heading("dev"): dev}
        for measure, title in (defaults.METRICS | view.order_scores).items():
            gain = field_of(measure, "gain").replace("_", " ")
            cells.setdefault(title, number(figure(row, measure)))
            cells |= _ends(title, figure(row, measure, "interval"))
            cells[gain] = number(figure(row, measure, "gain"))
            cells |= _ends(gain, figure(row, measure, "gain_interval"))
        rows.append(cells)
    return _table(systems, rows)


def _ends(title: str, bounds: Sequence[float] | None) -> dict[str, str]:
    low, high = bounds or (None, None)
    return {f"{title} low": number(low), f"{title} high": number(high)}


def _table(systems: Sequence[SystemResult], rows: Sequence[dict[str, str]]) -> TextTable:
    return _noting_zeros(TextTable(list(rows[0]), [list(row.values()) for row in rows]), systems)


def gain_table(systems: Sequence[SystemResult], view: View) -> TextTable:
    """Each system's gains over the first system."""
    measures = [*view.metrics, *view.order_scores]
    rows = [[row.name, *(view.gain(row, measure) for measure in measures)] for row in systems[1:]]
    return _noting_zeros(TextTable(["gain", *map(TITLES.__getitem__, measures)], rows), systems[1:])


def claim_table(claims: Sequence[ClaimResult], names: Mapping[str, str], view: View) -> TextTable:
    """Each paper's published gain in BLEU, and the gain on this corpus."""
    rows = []
    for claim in claims:
        published = " to ".join(
            f"{round(gain, 2):+}" for gain in dict.fromkeys(claim.published_interval)
        )
        star = "*" if view.passes(claim.p_value) else " "
        here = f"{claim.gain:+z.2f} ±{claim.gain_interval[1] - claim.gain:.2f}{star}"
        rows.append([claim.paper, names[claim.system], names[claim.against], published, here])
    return TextTable(["paper", "model", "baseline", "published BLEU", "here"], rows)


def construction_table(
    constructions: Sequence[ConstructionResult], names: Sequence[str]
) -> TextTable:
    """How often each system orders each construction right, in percent."""
    rows = [
        [
            found.label,
            str(found.count),
            *(number(100 * share, 1) for share in (found.swapped, *found.right)),
        ]
        for found in constructions
    ]
    return TextTable(["construction", "count", "swapped", *names], rows)


def pair_table(comparisons: Sequence[Comparison], names: Sequence[str]) -> TextTable:
    """Each system against each earlier one, in each measure."""
    rows = []
    for (against, name), pair in zip(itertools.combinations(names, 2), comparisons, strict=True):
        for measure, title in TITLES.items():
            gain, ends, p = (figure(pair, measure, n) for n in ("gain", "gain_interval", "p_value"))
            if ends:
                rows.append([name, against, title, *map(number, (gain, *ends)), p_value(p)])
    return TextTable(["system", "against", "measure", "gain", "low", "high", "p"], rows)


def _noting_zeros(table: TextTable, systems: Sequence[SystemResult]) -> TextTable:
    if not any(row.held_at_zero for row in systems):
        return table
    rows = [
        [*cells, " ".join(row.held_at_zero)] for cells, row in zip(table.rows, systems, strict=True)
    ]
    return TextTable([*table.headings, "held at 0"], rows)


def trust_table(systems: Sequence[SystemResult], view: View) -> TextTable:
    rows = []
    for row in systems:
        gain, ends = (figure(row, view.metric, name) for name in ("gain", "gain_interval"))
        rows.append(
            [
                row.name,
                number(view.on_dev(row)),
                "" if gain is None else f"{gain:+z.2f}",
                signed_interval(ends) if ends else "",
                "" if row.is_outside else number(row.tuning_noise),
                "" if row.is_outside else f"{row.search_errors:.0f}%",
                p_value(row.paired_bootstrap_p),
            ]
        )
    headings = ["system", f"dev {view.title}", f"{view.title} gain", "95%", "tuning noise"]
    headings += ["search errors", "paired bootstrap"]
    if any(row.list_oracle for row in systems):
        for cells, row in zip(rows, systems, strict=True):
            cells.append(f"{row.list_oracle:.2f}" if row.list_oracle else "")
        headings.append("lists' oracle")
    return _noting_zeros(TextTable(headings, rows), systems)


def rule_use_table(uses: Sequence[tuple[str, RuleUse | None]]) -> TextTable:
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
    return TextTable(["rule use", "rules", *shares, "phrasal length", "gapped length"], rows)
