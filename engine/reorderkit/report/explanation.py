"""An explanation in words, for the terminal and for its page."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from reorderkit.report.tables import Table
from reorderkit.search.explanation import Decision, Evidence, Explanation


class Line(NamedTuple):
    depth: int
    kind: str
    moves: bool
    source: str
    target: str
    decisions: list[tuple[str, tuple[Evidence, ...]]]


def lines_of(explanation: Explanation) -> Iterator[Line]:
    steps, end = explanation.steps, 0
    is_flat = all(step.kind == "phrase" for step in steps)
    for depth, number in explanation.outline():
        step = steps[number]
        starts = [steps[part].source_start for part in step.parts]
        kind, moves = str(step.kind), starts != sorted(starts)
        if is_flat and step.source_start != end:
            kind, moves = f"jump {step.source_start - end:+d}", True
        end = step.source_end
        decisions = [(_summary(one), one.evidence) for one in explanation.decisions[number]]
        yield Line(depth, kind, moves, *explanation.sides(number), decisions)


def score_table(explanation: Explanation) -> Table:
    rows, total = [], 0.0
    for name, value in explanation.features.items():
        weight = explanation.weights[name]
        total += value * weight
        if value:
            rows.append([name, f"{value:.2f}", f"{weight:.3f}", f"{value * weight:.2f}"])
    if round(explanation.score - total):
        rows.append(["unknown words", "", "", f"{explanation.score - total:.2f}"])
    rows.append(["total", "", "", f"{explanation.score:.2f}"])
    return Table(["feature", "value", "weight", "score"], rows)


def write_explanation(explanation: Explanation, path: Path) -> None:
    from reorderkit.report.pages import write_page

    phrases = [step for step in explanation.steps if step.kind == "phrase"]
    cells = (itertools.product(range(*step[1:3]), range(*step[3:5])) for step in phrases)
    write_page(
        path,
        "explanation.html",
        source=explanation.source,
        target=explanation.target,
        links={link for step in explanation.steps for link in step.links},
        blocks=set(itertools.chain(*cells)),
        lines=list(lines_of(explanation)),
        scores=score_table(explanation),
    )


def _summary(decision: Decision) -> str:
    if decision.orientation is None:
        what = ", ".join(f"{name} = {value:.3g}" for name, value in decision.values.items())
    elif decision.probability is None:
        what = f"{decision.orientation}, never seen in training"
    else:
        what = f"{decision.orientation}, p = {decision.probability:.2f}"
    return f"{decision.plugin}: {what}; score {round(decision.score, 2) + 0.0:+.2f}"
