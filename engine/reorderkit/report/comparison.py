"""An ablation's `report.html`, and its table in three more formats."""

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
    gain_table,
    rule_use_table,
    score_table,
    trust_table,
)
from reorderkit.model.arrays import load_array
from reorderkit.report.pages import write_page
from reorderkit.report.plots import Axis
from reorderkit.runtime import files, progress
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
    test = pooled.test
    systems, folder, table = results.systems, results.folder, score_table(results.systems)
    for ending, text in (("md", table.markdown()), ("csv", table.csv()), ("tex", table.latex())):
        files.write_text(folder / f"results.{ending}", text)
    with progress.task("Writing the report"):
        counts = [load_array((folder / one.output).with_name(COUNTS)) for one in systems]
        lengths = np.array([len(tokens(line)) for line in test.source])
        in_order = Ragged.of([range(length) for length in lengths])
        taus, has_order = order_counts(pooled.places, np.arange(len(lengths)), in_order)[:, TAU].T
        taus = np.where(has_order, taus, 1)
        rival = max(range(1, len(systems)), key=lambda n: systems[n].bleu, default=0)
        # The first rounds can lie far below the rest, and would flatten the curves.
        floor = min(one.dev_bleu for one in systems) - 4
        scores = [n for one in systems for n in (*one.bleu_interval, *one.runs)]
        # With --precision, the oracle has translated only test, so its own score is of other text.
        ceiling = results.ceiling
        ceilings = [
            row.bleu + ceiling.gain for row in systems if ceiling and row.system == ceiling.system
        ]
        write_page(
            folder / "report.html",
            "report.html",
            results=results,
            table=table,
            trust=trust_table(systems),
            gains_table=gain_table(systems),
            constructions=construction_table(results.constructions, len(systems)),
            titles=TITLES,
            ceiling_at=max(ceilings, default=None),
            fields=field_of,
            pairs=_pairs(results),
            level=LEVEL,
            sample=min(SAMPLE, len(lengths)),
            rule_use=rule_use_table([(one.system, one.rule_use) for one in systems]),
            sentences=len(lengths),
            translate_command=attrs.evolve(results, folder=Path()).translate_command(),
            bleu_axis=Axis.linear(scores + ceilings),
            speed_axis=Axis.logarithmic([one.sentences_per_second for one in systems]),
            round_axis=Axis.linear([0, max(len(one.tuning) for one in systems) - 1], 1),
            dev_axis=Axis.linear([max(n, floor) for one in systems for n in one.tuning]),
            by_length=_buckets(lengths, counts, "words"),
            by_order=_buckets(np.round(50 * (1 - taus)).astype(int), counts, "%"),
            rival=systems[rival],
            contrasts=_contrasts(results, test, lengths, counts[0], counts[rival], systems[rival]),
        )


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
        for number, contrast in zip(chosen, contrasts, strict=True):
            linked = {(i, j) for i, j in parse_links([links[number]], system.links).values.tolist()}
            contrast.outputs.append(
                Output(system.system, sentence_bleu[number], tokens(lines[number]), linked)
            )
    return contrasts
