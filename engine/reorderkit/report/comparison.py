"""An ablation's `report.html`, with its tables and plots as files."""

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import read_lines, tokens
from reorderkit.corpus.links import parse_links
from reorderkit.evaluation.bootstrap import bleu_of
from reorderkit.evaluation.metrics import field_of
from reorderkit.evaluation.order import TAU, order_counts
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.figures import Comparison, SystemResult
from reorderkit.experiment.measures import TITLES
from reorderkit.experiment.outcome import COUNTS
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.results import Results
from reorderkit.experiment.search_errors import SAMPLE
from reorderkit.experiment.tables import (
    construction_table,
    csv_table,
    gain_table,
    number,
    pair_table,
    rule_use_table,
    score_table,
    trust_table,
)
from reorderkit.model.arrays import load_array
from reorderkit.report.pages import write_files, write_page
from reorderkit.report.paper import paper_table
from reorderkit.report.plots import plots_of, sweep_plots
from reorderkit.runtime import files, progress
from reorderkit.runtime.tables import Table
from reorderkit_core import Array, Ragged

_BUCKETS = 4
_LONGEST_SHOWN = 24
"""Longer sentences are shown only for want of others: their pictures are hard to read."""


class Bucket(NamedTuple):
    label: str
    sentences: int
    baseline: float
    gains: list[float]
    """Of each further system."""


class Output(NamedTuple):
    system: str
    bleu: float
    words: list[str]
    links: set[tuple[int, int]]


class Contrast(NamedTuple):
    line: int
    source: list[str]
    reference: str
    outputs: list[Output]


def write_report(results: Results, pooled: Pooled) -> None:
    test, systems, folder = pooled.test, results.systems, results.folder
    names, table = [row.name for row in systems], score_table(systems)
    files.write_text(folder / "results.md", table.markdown())
    files.write_text(folder / "results.csv", csv_table(systems).csv())
    files.write_text(folder / "results.tex", paper_table({"": results}))
    with progress.task("Writing the report"):
        counts = [load_array((folder / row.output).with_name(COUNTS)) for row in systems]
        lengths = np.array([len(tokens(line)) for line in test.source])
        in_order = Ragged.of([range(length) for length in lengths])
        taus, has_order = order_counts(pooled.places, np.arange(len(lengths)), in_order)[:, TAU].T
        swaps = np.round(50 * (1 - np.where(has_order, taus, 1))).astype(int)
        by_length, by_order = _buckets(lengths, counts, "words"), _buckets(swaps, counts, "%")
        breakdowns = {
            "length": _bucket_table(by_length, names),
            "reordering": _bucket_table(by_order, names),
            "constructions": construction_table(results.constructions, names),
            "pairs": pair_table(results.comparisons, names),
        }
        write_files(folder / "breakdowns", "csv", {k: v.csv() for k, v in breakdowns.items()})
        plots, sweeps = plots_of(results), sweep_plots(systems)
        write_files(folder / "plots", "svg", sweeps | plots)
        rival = max(range(1, len(systems)), key=lambda n: systems[n].bleu, default=0)
        write_page(
            folder / "report.html",
            "report.html",
            results=results,
            table=table,
            trust=trust_table(systems),
            gains_table=gain_table(systems),
            titles=TITLES,
            fields=field_of,
            pairs=_pairs(results),
            level=LEVEL,
            sample=min(SAMPLE, len(lengths)),
            rule_use=rule_use_table([(row.name, row.rule_use) for row in systems]),
            sentences=len(lengths),
            translate_command=attrs.evolve(results, folder=Path()).translate_command(),
            plots=plots,
            sweeps=sweeps,
            by_length=by_length,
            by_order=by_order,
            rival=systems[rival],
            contrasts=_contrasts(results, test, lengths, counts[0], counts[rival], systems[rival]),
        )


def _bucket_table(buckets: Sequence[Bucket], names: Sequence[str]) -> Table:
    """Of BLEU."""
    rows = [
        [part.label, str(part.sentences), *(number(part.baseline + n) for n in (0, *part.gains))]
        for part in buckets
    ]
    return Table(["part", "sentences", *names], rows)


def _pairs(results: Results) -> list[list[Comparison]]:
    """A row for each system after the first, with a cell for each earlier one."""
    rows: list[list[Comparison]] = [[] for _ in results.systems]
    numbers = itertools.combinations(range(len(rows)), 2)
    for (_, row), comparison in zip(numbers, results.comparisons, strict=True):
        rows[row].append(comparison)
    return rows[1:]


def _buckets(values: Array, counts: Sequence[Array], unit: str) -> list[Bucket]:
    """Of about equal sizes."""
    cuts = np.unique(np.quantile(values, np.linspace(0, 1, _BUCKETS + 1)[1:], method="lower"))
    buckets = []
    for low, high in itertools.pairwise([-1, *cuts.tolist()]):
        rows = (values > low) & (values <= high)
        baseline, *others = (bleu_of(statistics[rows].sum(axis=0)) for statistics in counts)
        span = "–".join(map(str, sorted({values[rows].min(), high})))
        label = f"{span}{unit}" if unit == "%" else f"{span} {unit}"
        buckets.append(Bucket(label, int(rows.sum()), baseline, [one - baseline for one in others]))
    return buckets


def _contrasts(
    results: Results,
    test: HeldOut,
    lengths: Array,
    baseline: Array,
    counts: Array,
    rival: SystemResult,
) -> list[Contrast]:
    """The three sentences where the rival gains most, and the two where it loses most."""
    scores = np.array(
        [
            [bleu_of(row, effective_order=True) for row in statistics]
            for statistics in (baseline, counts)
        ]
    )
    gain = scores[1] - scores[0]
    weighted = gain * np.sqrt(lengths) * np.where(lengths <= _LONGEST_SHOWN, 1, 1e-6)
    order = np.argsort(-weighted, kind="stable")
    chosen = [n for n in order[:3] if gain[n] > 0] + [n for n in order[::-1][:2] if gain[n] < 0]
    contrasts = [Contrast(n + 1, tokens(test.source[n]), test.references[0][n], []) for n in chosen]
    for system, sentence_bleu in zip((results.systems[0], rival), scores, strict=True):
        lines, links = (read_lines(results.folder / path) for path in (system.output, system.links))
        for line, contrast in zip(chosen, contrasts, strict=True):
            linked = {(i, j) for i, j in parse_links([links[line]], system.links).values.tolist()}
            contrast.outputs.append(
                Output(system.name, sentence_bleu[line], tokens(lines[line]), linked)
            )
    return contrasts
