"""What a tuned model has made of a test set, and the folder that holds it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.experiment.search_errors import SearchCheck
from reorderkit.runtime import files
from reorderkit.runtime.files import written_lines
from reorderkit_core import Array

OUTPUT, LINKS, FIGURES = "output.txt", "links.txt", "figures.json"
DETOKENIZED = "output.detokenized.txt"
ORDER, _ALTERNATIVES = "order.txt", "alternatives.jsonl"


class Alternative(NamedTuple):
    """A translation that the weights from some resample of dev would choose, or would give up."""

    sentence: int
    line: str
    order: list[int]
    changes: list[int]
    """For each resample: how many times this translation's counts are added to the output's."""


class Checks(NamedTuple):
    """The measurements of speed and search that are made for the first run of tuning only."""

    sentences_per_second: float
    search: SearchCheck
    rule_use: RuleUse | None
    closest: list[tuple[int, str]]
    """For a second pass: each sentence's row, and its candidate closest to the references."""

    def renumbered(self, rows: Array) -> "Checks":
        """The same checks, with sentence n of their fold renumbered to `rows[n]`."""
        return self._replace(
            search=attrs.evolve(self.search, sentences=rows[self.search.sentences].tolist()),
            closest=[(int(rows[row]), line) for row, line in self.closest],
        )


@attrs.frozen
class Outcome:
    lines: list[str]
    links: list[str]
    orders: list[list[int]]
    """Each sentence's source positions, in the order of their translations."""
    alternatives: list[Alternative] = attrs.field(factory=list)
    checks: Checks | None = None

    @staticmethod
    def without_links(lines: list[str]) -> "Outcome":
        return Outcome(lines, [""] * len(lines), [[] for _ in lines])

    @staticmethod
    def read(folder: Path) -> "Outcome":
        figures, checks = files.read_json(folder / FIGURES), None
        if figures:
            use = figures["rule_use"] and RuleUse(**figures["rule_use"])
            search = SearchCheck(**figures["search"])
            checks = Checks(figures["sentences_per_second"], search, use, figures["closest"])
        return Outcome(
            written_lines(folder / OUTPUT),
            written_lines(folder / LINKS),
            [list(map(int, line.split())) for line in written_lines(folder / ORDER)],
            [Alternative(*json.loads(line)) for line in written_lines(folder / _ALTERNATIVES)],
            checks,
        )

    def write(self, folder: Path, preprocessing: Preprocessing | None) -> None:
        """With the tokenisers of a raw corpus, the output is also written detokenised."""
        figures = {}
        if checks := self.checks:
            figures = checks._asdict() | {"search": attrs.asdict(checks.search)}
            figures["rule_use"] = checks.rule_use and attrs.asdict(checks.rule_use)
        files.write_lines(folder / OUTPUT, self.lines)
        files.write_lines(folder / LINKS, self.links)
        files.write_lines(folder / ORDER, (" ".join(map(str, order)) for order in self.orders))
        files.write_lines(folder / _ALTERNATIVES, map(json.dumps, self.alternatives))
        files.write_json(folder / FIGURES, figures)
        if preprocessing:
            files.write_lines(
                folder / DETOKENIZED, map(preprocessing.target.detokenized, self.lines)
            )

    @staticmethod
    def joined(folds: Sequence["Outcome"], order: Array) -> "Outcome":
        """The folds' outcomes as one. `order` picks from their lines, end to end."""
        lines = [line for fold in folds for line in fold.lines]
        links = [line for fold in folds for line in fold.links]
        orders = [positions for fold in folds for positions in fold.orders]
        new_rows = np.split(np.argsort(order), np.cumsum([len(fold.lines) for fold in folds]))
        alternatives = [
            alternative._replace(sentence=int(rows[alternative.sentence]))
            for fold, rows in zip(folds, new_rows, strict=False)
            for alternative in fold.alternatives
        ]
        return Outcome(
            [lines[row] for row in order],
            [links[row] for row in order],
            [orders[row] for row in order],
            alternatives,
            _joined_checks(
                [
                    (len(fold.lines), fold.checks.renumbered(rows))
                    for fold, rows in zip(folds, new_rows, strict=False)
                    if fold.checks
                ]
            ),
        )


def _joined_checks(parts: Sequence[tuple[int, Checks]]) -> Checks | None:
    """Each part is a fold's number of sentences, and its checks."""
    if not parts:
        return None
    seconds = sum(size / checks.sentences_per_second for size, checks in parts)
    uses = [checks.rule_use for _, checks in parts if checks.rule_use]
    return Checks(
        sum(size for size, _ in parts) / seconds,
        SearchCheck.joined([checks.search for _, checks in parts]),
        RuleUse.joined(uses) if uses else None,
        [candidate for _, checks in parts for candidate in checks.closest],
    )
