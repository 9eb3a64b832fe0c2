"""`results.tex`: a table for a paper. It compiles alone, and a document can `\\input` it."""

import re
from collections.abc import Mapping, Sequence

import attrs

from reorderkit.evaluation.metrics import figure
from reorderkit.evaluation.significance import FEW_SENTENCES, LEVEL
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.measures import TITLES
from reorderkit.experiment.naming import parts_of
from reorderkit.experiment.results import Results
from reorderkit.experiment.tables import View, number

_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "−": "$-$"}
_ESCAPES |= {"[": "{[}", "*": "{*}", **{character: f"\\{character}" for character in "&%$#_{}"}}
_PREAMBLE = r"""% Alone, this file is a document. One that inputs it needs \usepackage{booktabs}.
\makeatletter
\ifx\@nodocument\relax \let\reorderkitend\relax \else
  \def\reorderkitend{\end{document}}
  \documentclass{article}\usepackage{booktabs}\addtolength\textwidth{3cm}\begin{document}
\fi
\makeatother"""
_STRONG = 0.01
_LONG_NAME = 36

Column = Sequence[SystemResult | None]
"""One run's result for each row, if it has that row."""


def escaped(text: str) -> str:
    """A line may break after the signs that specs and signatures are joined by."""
    parts = re.split(r"(?<=\w[+:,@|])(?=[a-z])", text)
    return r"\allowbreak{}".join(part.translate(str.maketrans(_ESCAPES)) for part in parts)


def lined_up(runs: Mapping[str, Results]) -> tuple[list[SystemResult], dict[str, Column]]:
    """Each system once, under the first name that it was given, and a column for each run.

    If different systems have the same name, each is followed by its spec.
    """
    if len(runs) == 1:
        return next(iter(runs.values())).systems, {k: run.systems for k, run in runs.items()}
    by_run = {label: {_identity(row): row for row in results} for label, results in runs.items()}
    systems: dict[object, SystemResult] = {}
    for key, row in (item for rows in by_run.values() for item in rows.items()):
        if key not in systems or row.is_named > systems[key].is_named:
            systems[key] = row
    names = [row.name for row in systems.values()]
    shown = [
        attrs.evolve(row, name=f"{row.name} ({row.system})")
        if names.count(row.name) > 1 and row.name != row.system
        else row
        for row in systems.values()
    ]
    return shown, {label: list(map(rows.get, systems)) for label, rows in by_run.items()}


def _identity(row: SystemResult) -> object:
    """Equal for two specs that differ only in the order of their plugins, options or settings."""
    is_chart = row.rule_use is not None
    return row.system if row.is_outside else (is_chart, frozenset(parts_of(row.system).items()))


def views_of(runs: Mapping[str, Results]) -> dict[str, View]:
    """Runs side by side go by their common metric, or by BLEU if they have none."""
    metrics = {run.metric for run in runs.values()}
    metric = metrics.pop() if len(metrics) == 1 else "bleu"
    return {label: View(metric, run.is_testable) for label, run in runs.items()}


def paper_table(runs: Mapping[str, Results]) -> str:
    systems, by_run = lined_up(runs)
    is_long = max(len(row.name) for row in systems) > _LONG_NAME
    columns = [("system", [r"\raggedright " * is_long + escaped(row.name) for row in systems])]
    for rows, view in zip(by_run.values(), views_of(runs).values(), strict=True):
        on_dev = [number(view.on_dev(row)) if row else "" for row in rows]
        columns += [
            (view.heading("dev"), _with_best_in_bold(on_dev)),
            (view.title, _scores(rows, view.metric, view)),
            (view.heading("gain"), [_gain(row, view.metric) for row in rows]),
        ]
        more = [
            (TITLES[name], _scores(rows, name, view))
            for name in (*view.metrics[1:], *view.order_scores)
        ]
        columns += [column for column in more if len(runs) == 1 and any(column[1])]
    headings, cells = zip(*columns, strict=True)
    groups = ["", *(rf"\multicolumn{{3}}{{c}}{{{escaped(label)}}}" for label in runs)]
    rules = "".join(rf"\cmidrule(lr){{{2 + 3 * n}-{4 + 3 * n}}}" for n in range(len(runs)))
    first = r"p{0.35\linewidth}" if is_long else "l"
    lines = [
        _PREAMBLE,
        r"\begin{table}[t]",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        rf"\begin{{tabular}}{{{first}{'r' * (len(headings) - 1)}}}",
        r"\toprule",
        *([_line(groups), rules] if len(runs) > 1 else []),
        _line(headings),
        r"\midrule",
        *map(_line, zip(*cells, strict=True)),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\caption{{{_caption(runs)}}}",
        r"\end{table}",
        r"\reorderkitend",
    ]
    return "\n".join(lines) + "\n"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _scores(rows: Column, measure: str, view: View) -> list[str]:
    places = 2 if measure in ("bleu", view.metric) else 1
    cells = _with_best_in_bold([number(figure(row, measure), places) for row in rows])
    marks = (_mark(figure(row, measure, "p_value"), view) for row in rows)
    return [cell + mark for cell, mark in zip(cells, marks, strict=True)]


def _with_best_in_bold(numbers: Sequence[str]) -> list[str]:
    best = max(filter(None, numbers), key=float, default=None)
    cells = (rf"\textbf{{{text}}}" if text == best else text for text in numbers)
    return [cell.replace("-", "$-$") for cell in cells]


def _mark(p_value: float | None, view: View) -> str:
    if p_value is None or not view.passes(p_value):
        return ""
    return r"\rlap{$^\ddagger$}" if p_value < _STRONG else r"\rlap{$^\dagger$}"


def _gain(row: SystemResult | None, metric: str) -> str:
    gain, ends = (figure(row, metric, name) for name in ("gain", "gain_interval"))
    return rf"${gain:+z.2f}$ {{\scriptsize$\pm{ends[1] - gain:.2f}$}}" if ends else ""


def _caption(runs: Mapping[str, Results]) -> str:
    def each(values: Sequence[str]) -> str:
        """Once if the runs agree."""
        labelled = (f"{value} ({label})" for label, value in zip(runs, values, strict=True))
        return escaped(values[0] if len(set(values)) == 1 else ", ".join(labelled))

    results = list(runs.values())
    sizes = [f"{run.sentences:,}" if run.sentences else "the" for run in results]
    view = next(iter(views_of(runs).values()))
    signatures = [
        f"{TITLES[metric]} {each([str(figure(run.signature, metric)) for run in results])}"
        for metric in dict.fromkeys([view.metric, "bleu"] if len(runs) == 1 else [view.metric])
    ]
    test = (
        rf"$\dagger$: $p<{LEVEL}$, $\ddagger$: $p<{_STRONG}$ against it, by a two-sided Student's "
        "$t$-test on the variances from the test sentences (a paired bootstrap), the tuning "
        "sentences and the random seed. No mark is corrected for multiple comparisons. "
    )
    too_small = f"A test set of under {FEW_SENTENCES} sentences is too small for such marks. "
    if not any(run.is_testable for run in results):
        test = f"A test set of under {FEW_SENTENCES} sentences is too small for any test. "
    elif not all(run.is_testable for run in results):
        test += too_small
    overlap = "".join(
        escaped(f"{label}: " * (len(runs) > 1) + f"{note} ")
        for label, run in runs.items()
        if (note := run.overlap_note())
    )
    held = dict.fromkeys(
        f"{' and '.join(row.held_at_zero)} in {row.name}"
        for run in results
        for row in run
        if row.held_at_zero
    )
    return (
        f"{view.title} on dev and on {each(sizes)} test sentences, with the best in bold. The gain "
        f"is over the baseline, {each([run.systems[0].system for run in results])}, with its 95\\% "
        f"interval. {test}{overlap}"
        + (f"Features held at 0: {escaped(', '.join(held))}. " if held else "")
        + f"Signature: {'; '.join(signatures)}."
    )
