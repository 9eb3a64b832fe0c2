"""An ablation's `report.html`, with its tables and plots as files."""

import functools
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import read_lines, tokens
from reorderkit.corpus.links import parse_links
from reorderkit.corpus.tokenizing.spacing import bare, without_marks
from reorderkit.evaluation.bootstrap import SCORE_OF, bleu_of
from reorderkit.evaluation.metrics import field_of, figure
from reorderkit.evaluation.order import TAU, order_counts
from reorderkit.experiment.figures import Comparison, SystemResult
from reorderkit.experiment.measures import TITLES
from reorderkit.experiment.record import Record
from reorderkit.experiment.results import Results
from reorderkit.experiment.search_errors import SAMPLE
from reorderkit.experiment.tables import (
    claim_table,
    construction_table,
    csv_table,
    gain_table,
    number,
    pair_table,
    rule_use_table,
    score_table,
    trust_table,
)
from reorderkit.report.pages import write_files, write_page
from reorderkit.report.paper import paper_table
from reorderkit.report.plots import plots_of, sweep_plots
from reorderkit.report.profile import profile_plot, profile_sentences, profile_table
from reorderkit.runtime import files, progress
from reorderkit.runtime.files import written_lines
from reorderkit.runtime.tables import TextTable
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
    score: float
    words: list[str]
    links: set[tuple[int, int]]


class ShownSentence(NamedTuple):
    line: int
    source: list[str]
    reference: str
    outputs: list[Output]


def write_report(results: Results, page: Path | None = None) -> None:
    """Write the report into the run's folder, from its files. With `page`, write only that page."""
    references = Record.load(results.folder / results.record).references
    test, text, systems, folder = references.test, references.text, results.systems, results.folder
    view, names = results.view, [row.name for row in systems]
    table = score_table(systems, view)
    with progress.task("Writing the report"):
        counts = [text.counts(view.metric, written_lines(folder / row.output)) for row in systems]
        lengths = np.array([len(tokens(line)) for line in test.source])
        in_order = Ragged.of([range(length) for length in lengths])
        taus, has_order = order_counts(references.places, np.arange(len(lengths)), in_order)[
            :, TAU
        ].T
        swaps = np.round(50 * (1 - np.where(has_order, taus, 1))).astype(int)
        by_length, by_order = (
            _buckets(values[lengths > 0], [c[lengths > 0] for c in counts], unit, view.metric)
            for values, unit in ((lengths, "words"), (swaps, "%"))
        )
        breakdowns = {
            "length": _bucket_table(by_length, names, view.title),
            "reordering": _bucket_table(by_order, names, view.title),
            "constructions": construction_table(results.constructions, names),
            "pairs": pair_table(results.comparisons, names),
        }
        plots, sweeps = plots_of(results), sweep_plots(systems, view)
        claims, profile = (
            claim_table(results.claims, results.names, view),
            results.corpus.word_order,
        )
        if results.claims:
            breakdowns["claims"] = claims
        if profile:
            breakdowns["word-order"], plots["word-order"] = (
                profile_table(profile),
                profile_plot(profile),
            )
        if page is None:
            files.write_text(folder / "results.md", table.markdown())
            files.write_text(folder / "results.csv", csv_table(systems, view).csv())
            files.write_text(folder / "results.tex", paper_table({"": results}))
            write_files(folder / "breakdowns", "csv", {k: v.csv() for k, v in breakdowns.items()})
            write_files(folder / "plots", "svg", sweeps | plots)
        rival = max(
            range(1, len(systems)), key=lambda n: figure(systems[n], view.metric), default=0
        )
        write_page(
            page or folder / "report.html",
            "report.html",
            results=results,
            table=table,
            trust=trust_table(systems, view),
            gains_table=gain_table(systems, view),
            claims=claims,
            profile=breakdowns.get("word-order"),
            profile_sentences=profile_sentences(profile),
            view=view,
            titles=TITLES,
            fields=field_of,
            pairs=_pairs(results),
            sample=min(SAMPLE, len(lengths)),
            rule_use=rule_use_table([(row.name, row.rule_use) for row in systems]),
            translate_command=attrs.evolve(results, folder=Path()).translate_command(),
            plots=plots,
            sweeps=sweeps,
            by_length=by_length,
            by_order=by_order,
            rival=systems[rival],
            contrasts=_contrasts(results, test, lengths, counts[0], counts[rival], systems[rival]),
        )


def _bucket_table(buckets: Sequence[Bucket], names: Sequence[str], metric: str) -> TextTable:
    rows = [
        [part.label, str(part.sentences), *(number(part.baseline + n) for n in (0, *part.gains))]
        for part in buckets
    ]
    return TextTable(["part", "sentences", *names, "metric"], [[*row, metric] for row in rows])


def _pairs(results: Results) -> list[list[Comparison]]:
    """A row for each system after the first, with a cell for each earlier one."""
    rows: list[list[Comparison]] = [[] for _ in results.systems]
    numbers = itertools.combinations(range(len(rows)), 2)
    for (_, row), comparison in zip(numbers, results.comparisons, strict=True):
        rows[row].append(comparison)
    return rows[1:]


def _buckets(values: Array, counts: Sequence[Array], unit: str, metric: str) -> list[Bucket]:
    """Of about equal sizes."""
    cuts = np.unique(np.quantile(values, np.linspace(0, 1, _BUCKETS + 1)[1:], method="lower"))
    buckets = []
    for low, high in itertools.pairwise([-1, *cuts.tolist()]):
        rows = (values > low) & (values <= high)
        baseline, *others = (SCORE_OF[metric](of_system[rows].sum(axis=0)) for of_system in counts)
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
) -> list[ShownSentence]:
    """The three sentences where the rival gains most, and the two where it loses most."""
    of_sentence = SCORE_OF[results.metric]
    if results.metric == "bleu":
        of_sentence = functools.partial(bleu_of, effective_order=True)
    scores = np.array([list(map(of_sentence, statistics)) for statistics in (baseline, counts)])
    gain = scores[1] - scores[0]
    weighted = gain * np.sqrt(lengths) * np.where(lengths <= _LONGEST_SHOWN, 1, 1e-6)
    order = np.argsort(-weighted, kind="stable")
    chosen = [n for n in order[:3] if gain[n] > 0] + [n for n in order[::-1][:2] if gain[n] < 0]
    contrasts = [
        ShownSentence(n + 1, _shown(test.source[n]), without_marks(test.references[0][n]), [])
        for n in chosen
    ]
    for system, of_system in zip((results.systems[0], rival), scores, strict=True):
        lines, links = (read_lines(results.folder / path) for path in (system.output, system.links))
        for line, contrast in zip(chosen, contrasts, strict=True):
            linked = {(i, j) for i, j in parse_links([links[line]], system.links).values.tolist()}
            contrast.outputs.append(
                Output(system.name, of_system[line], _shown(lines[line]), linked)
            )
    return contrasts


def _shown(line: str) -> list[str]:
    """Each token without the tokeniser's marks. One that is only a mark keeps its place, empty."""
    return list(map(bare, tokens(line)))
