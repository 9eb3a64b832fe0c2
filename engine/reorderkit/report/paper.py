"""`results.tex`: a table for a paper. It compiles alone, and a document can `\\input` it."""

import re
from collections.abc import Mapping, Sequence

from reorderkit.evaluation.metrics import field_of
from reorderkit.evaluation.significance import LEVEL
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.results import Results
from reorderkit.experiment.tables import number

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
_SCORES = {"dev": "dev_bleu", "BLEU": "bleu"}
_MORE = {"sacreBLEU": "detokenized_bleu", "chrF": "chrf", "tau": "tau", "neighbours": "neighbours"}

Column = Sequence[SystemResult | None]
"""One run's result for each row, if it has that row."""


def escaped(text: str) -> str:
    """A line may break after the signs that specs and signatures are joined by."""
    parts = re.split(r"(?<=\w[+:,@|])(?=[a-z])", text)
    return r"\allowbreak{}".join(part.translate(str.maketrans(_ESCAPES)) for part in parts)


def lined_up(runs: Mapping[str, Results]) -> tuple[list[SystemResult], dict[str, Column]]:
    """Each system once, under the first name that it was given, and a column for each run."""
    if len(runs) == 1:
        return next(iter(runs.values())).systems, {k: run.systems for k, run in runs.items()}
    systems: dict[str, SystemResult] = {}
    for row in (row for results in runs.values() for row in results):
        if row.system not in systems or row.is_named > systems[row.system].is_named:
            systems[row.system] = row
    by_spec = {label: {row.system: row for row in results} for label, results in runs.items()}
    return [*systems.values()], {k: list(map(rows.get, systems)) for k, rows in by_spec.items()}


def paper_table(runs: Mapping[str, Results]) -> str:
    systems, by_run = lined_up(runs)
    is_long = max(len(row.name) for row in systems) > _LONG_NAME
    columns = [("system", [r"\raggedright " * is_long + escaped(row.name) for row in systems])]
    for rows in by_run.values():
        columns += [(title, _scores(rows, field)) for title, field in _SCORES.items()]
        columns.append(("gain", [_gain(row) for row in rows]))
        more = [(title, _scores(rows, field)) for title, field in _MORE.items()]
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


def _scores(rows: Column, field: str) -> list[str]:
    places = 2 if field.endswith("bleu") else 1
    shown = [number(getattr(row, field, None), places) for row in rows]
    best = max(filter(None, shown), key=float, default=None)
    cells = []
    for row, text in zip(rows, shown, strict=True):
        cell = text.replace("-", "$-$")
        p_value = getattr(row, field_of(field, "p_value"), None)
        cells.append((rf"\textbf{{{cell}}}" if text == best else cell) + _mark(p_value))
    return cells


def _mark(p_value: float | None) -> str:
    if p_value is None or p_value >= LEVEL:
        return ""
    return r"\rlap{$^\ddagger$}" if p_value < _STRONG else r"\rlap{$^\dagger$}"


def _gain(row: SystemResult | None) -> str:
    if row is None or row.gain is None or row.gain_interval is None:
        return ""
    return rf"${row.gain:+z.2f}$ {{\scriptsize$\pm{row.gain_interval[1] - row.gain:.2f}$}}"


def _caption(runs: Mapping[str, Results]) -> str:
    def each(values: Sequence[str]) -> str:
        """Once if the runs agree."""
        labelled = (f"{value} ({label})" for label, value in zip(runs, values, strict=True))
        return escaped(values[0] if len(set(values)) == 1 else ", ".join(labelled))

    results = list(runs.values())
    sizes = [f"{run.sentences:,}" if run.sentences else "the" for run in results]
    signatures = [f"BLEU {each([run.signature.bleu for run in results])}"]
    if len(runs) == 1 and (raw := results[0].signature.detokenized_bleu):
        signatures.append(f"sacreBLEU {escaped(raw)}")
    held = dict.fromkeys(
        f"{' and '.join(row.held_at_zero)} in {row.name}"
        for run in results
        for row in run
        if row.held_at_zero
    )
    return (
        f"BLEU on dev and on {each(sizes)} test sentences, with the best in bold. The gain is "
        f"over the baseline, {each([run.systems[0].system for run in results])}, with its 95\\% "
        rf"interval. $\dagger$: $p<{LEVEL}$, $\ddagger$: $p<{_STRONG}$ against it, by a two-sided "
        "paired bootstrap that also counts the noise of tuning. "
        + (f"Features held at 0: {escaped(', '.join(held))}. " if held else "")
        + f"Signature: {'; '.join(signatures)}."
    )
