"""Why a sentence got its word order: each decision, its probability, and what drove it."""

from collections.abc import Iterator
from typing import NamedTuple

import attrs

from reorderkit.runtime.tables import Shown, TextTable
from reorderkit.search.decisions import Decision, Evidence
from reorderkit.search.derivations import Step


@attrs.frozen(repr=False)
class Explanation(Shown):
    """The best translation of one sentence, with the reordering decisions behind it."""

    _labels = 4

    source: list[str]
    """The tokens of the source sentence."""
    target: list[str]
    """The tokens of the translation."""
    score: float
    """The translation's model score."""
    steps: tuple[Step, ...]
    """The phrases, rules and merges from which the translation was built."""
    decisions: list[list[Decision]]
    """For each of the `steps`, the decisions that the plugins scored there."""
    features: dict[str, float]
    """The value of each feature, by the feature's name."""
    weights: dict[str, float]
    """The weight of each feature, by the feature's name."""
    before: list[list[float]] | None = None
    """`before[i][j]` is the probability that source word i comes before source word j in the
    translation. It is None unless a plugin predicts the order of the whole sentence."""
    jumps: list[list[float]] | None = None
    """`jumps[end][start]` is the probability that a phrase that ends just before the source
    position `end` is followed by a phrase that starts at `start`. It is None if `before` is
    None."""

    def outline(self) -> Iterator[tuple[int, int]]:
        """Yield each step's depth and its index in `steps`, top down and in target order."""
        parts = {part for step in self.steps for part in step.parts}
        waiting = [(0, number) for number in range(len(self.steps)) if number not in parts][::-1]
        while waiting:
            depth, number = waiting.pop()
            yield depth, number
            waiting += [(depth + 1, part) for part in self.steps[number].parts[::-1]]

    def sides(self, number: int) -> tuple[str, str]:
        """The source and target words of `steps[number]`. A rule's gaps are shown as [1] and
        [2]."""
        step = self.steps[number]
        gaps = sorted(self.steps[part][1:5] for part in step.parts if step.kind == "rule")
        sides = []
        for words, span, at in ((self.source, step[1:3], 0), (self.target, step[3:5], 2)):
            symbols: dict[float, str] = {position: words[position] for position in range(*span)}
            for label, gap in enumerate(gaps, 1):
                symbols = {p: word for p, word in symbols.items() if not gap[at] <= p < gap[at + 1]}
                symbols[gap[at] - 0.5] = f"[{label}]"
            sides.append(" ".join(symbols[position] for position in sorted(symbols)))
        return sides[0], sides[1]

    def _summary(self) -> tuple[TextTable, list[str]]:
        rows = []
        for line in lines_of(self):
            first, *further = [summary for summary, _ in line.decisions] or [""]
            rows.append(["│ " * line.depth + line.kind, line.source, line.target, first])
            rows += [["│ " * line.depth, "", "", summary] for summary in further]
        whole = f"{' '.join(self.source)} → {' '.join(self.target)} (score {self.score:z.2f})"
        return TextTable(("step", "source", "target", "decisions"), rows), [whole]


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
        decisions = [(_in_words(one), one.evidence) for one in explanation.decisions[number]]
        yield Line(depth, kind, moves, *explanation.sides(number), decisions)


def score_table(explanation: Explanation) -> TextTable:
    rows, total = [], 0.0
    for name, value in explanation.features.items():
        weight = explanation.weights[name]
        total += value * weight
        if value and weight:
            rows.append([name, f"{value:z.2f}", f"{weight:z.3f}", f"{value * weight:z.2f}"])
    if round(explanation.score - total):
        rows.append(["unknown words", "", "", f"{explanation.score - total:z.2f}"])
    rows.append(["total", "", "", f"{explanation.score:z.2f}"])
    return TextTable(["feature", "value", "weight", "score"], rows)


def _in_words(decision: Decision) -> str:
    if decision.orientation is None:
        what = ", ".join(f"{name} = {value:.3g}" for name, value in decision.values.items())
        what = what or "a hard limit"
    elif decision.probability is None:
        what = f"{decision.orientation}, never seen in training"
    else:
        what = f"{decision.orientation}, p = {decision.probability:.2f}"
    return f"{decision.plugin}: {what}; score {decision.score:+z.2f}"
