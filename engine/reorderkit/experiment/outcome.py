"""What a tuned model makes of a test set, and the folder that holds it."""

import functools
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.subwords import word_numbers
from reorderkit.evaluation.bootstrap import bleu_of, sentence_counts
from reorderkit.evaluation.metrics import other_metrics
from reorderkit.experiment.search_errors import Answer, SearchCheck, check_search
from reorderkit.model.arrays import save_array
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest, Step
from reorderkit.tuning.bleu import COLUMNS
from reorderkit.tuning.forests import Forests
from reorderkit_core import Array

OUTPUT, LINKS, FIGURES, COUNTS = "output.txt", "links.txt", "figures.json", "counts.npy"
_TIMED, _TIMED_WORDS = 300, 1500
"""The most sentences that are translated once more, under a clock."""


class Checks(NamedTuple):
    """What only the first run of tuning is put through."""

    sentences_per_second: float
    retuned: list[list[float]]
    """BLEU's statistics of the whole set, under each of the retuned weights."""
    search: SearchCheck
    rule_use: RuleUse | None


@attrs.frozen
class Outcome:
    lines: list[str]
    links: list[str]
    checks: Checks | None

    @staticmethod
    def read(folder: Path) -> "Outcome":
        figures, checks = files.read_json(folder / FIGURES), None
        if "search" in figures:
            use = figures["rule_use"] and RuleUse(**figures["rule_use"])
            search = SearchCheck(**figures["search"])
            checks = Checks(figures["sentences_per_second"], figures["retuned"], search, use)
        return Outcome(written_lines(folder / OUTPUT), written_lines(folder / LINKS), checks)

    def write(self, folder: Path, references: Sequence[Sequence[str]], scored: bool) -> None:
        """If it is `scored`, with all metrics."""
        figures = {}
        if checks := self.checks:
            figures = checks._asdict() | {"search": attrs.asdict(checks.search)}
            figures["rule_use"] = checks.rule_use and attrs.asdict(checks.rule_use)
        if scored:
            with progress.task("Scoring"):
                figures["metrics"] = other_metrics(self.lines, references)
        files.write_lines(folder / OUTPUT, self.lines)
        files.write_lines(folder / LINKS, self.links)
        files.write_json(folder / FIGURES, figures)
        save_array(folder / COUNTS, sentence_counts(self.lines, references))

    @staticmethod
    def joined(folds: Sequence["Outcome"], order: Array) -> "Outcome":
        """`order` picks from the folds' lines, end to end."""
        lines = [line for fold in folds for line in fold.lines]
        links = [line for fold in folds for line in fold.links]
        parts, checks = [fold.checks for fold in folds if fold.checks], None
        if parts:
            speeds = [part.sentences_per_second for part in parts]
            seconds = np.divide([len(fold.lines) for fold in folds], speeds).sum()
            uses = [part.rule_use for part in parts if part.rule_use]
            checks = Checks(
                float(len(lines) / seconds),
                [
                    np.sum(by_fold, axis=0).tolist()
                    for by_fold in zip(*(p.retuned for p in parts), strict=True)
                ],
                SearchCheck.joined([part.search for part in parts]),
                RuleUse.joined(uses) if uses else None,
            )
        return Outcome([lines[row] for row in order], [links[row] for row in order], checks)


def translate_test(
    model: Model, test: HeldOut, work: Workspace, label: str, retuned: Array | None, folds: int
) -> Outcome:
    """With `retuned` weights, of which there may be no rows, the outcome has its checks."""
    whole, test = test, test.in_pieces(model.subwords)
    decoder = Decoder(model, model.settings.changed(mbr=0))
    references = test.references if retuned is not None and len(retuned) else None
    if retuned is not None or not model.settings.mbr:  # The checks go by the best score.
        answers, derivations, forests = _translate(decoder, test, references, work, label)
        best_scoring = [(model.in_words(text), score) for text, score in answers]
    if model.settings.mbr:
        answers, derivations, _ = _translate(Decoder(model), test, None, work, f"{label}, by risk")
    links = [[link for step in steps for link in step.links] for steps in derivations]
    if model.subwords:
        links = list(map(_between_words, links, test.source, (text for text, _ in answers)))
    spelled = [" ".join(f"{i}-{j}" for i, j in sorted(sentence_links)) for sentence_links in links]
    outcome = Outcome([model.in_words(text) for text, _ in answers], spelled, None)
    if retuned is None:
        return outcome
    sums = np.zeros((0, COLUMNS))
    if references:
        sums = np.array(list(map(Forests.of(forests).chosen_statistics, retuned)))
    with progress.task(f"Checking the search of {label}"):
        timed = test.sample(-(-_TIMED // folds), _TIMED_WORDS // folds + 1)
        speed = _speed(model, test.take(timed), work)
        search = check_search(decoder, whole, best_scoring, work, folds)
    use = RuleUse.of(derivations) if model.reordering.search == "chart" else None
    return attrs.evolve(outcome, checks=Checks(speed, sums.tolist(), search, use))


def bleu_on(model: Model, test: HeldOut, work: Workspace, label: str) -> float:
    answers = _translate(Decoder(model), test.in_pieces(model.subwords), None, work, label)[0]
    counts = sentence_counts([model.in_words(text) for text, _ in answers], test.references)
    return bleu_of(counts.sum(axis=0))


def _translate(
    decoder: Decoder, test: HeldOut, references: list[list[str]] | None, work: Workspace, label: str
) -> list[list[Any]]:
    """The columns of `_answer`."""
    answer, k = functools.partial(_answer, references), defaults.TUNING_NBEST if references else 1
    found = []
    with progress.task(f"Translating with {label}", len(test.source)) as advance:
        for one in decoder.decode_all(
            test.source, answer, work, k=k, trees=test.trees, sidetracks=k > 1
        ):
            found.append(one)
            advance()
    return list(map(list, zip(*found, strict=True)))


def _answer(
    references: list[list[str]] | None, number: int, best: KBest
) -> tuple[Answer, tuple[Step, ...], Forests | None]:
    forest = (
        Forests.of_sentence(best, [reference[number] for reference in references])
        if references
        else None
    )
    steps = best.steps()
    if order := best.found and best.found.task.order:
        steps = tuple(
            step._replace(links=tuple((order[i], j) for i, j in step.links)) for step in steps
        )
    return (best.text(), float(best.scores[0])), steps, forest


def _between_words(links: list[tuple[int, int]], source: str, target: str) -> list[tuple[int, int]]:
    first, second = word_numbers(tokens(source)), word_numbers(tokens(target))
    return list({(first[i], second[j]) for i, j in links})


def _speed(model: Model, sample: HeldOut, work: Workspace) -> float:
    decoder = Decoder(attrs.evolve(model, reordering=model.reordering.afresh()))
    decoder.decode(sample.source[0])  # Loading the kernels is not part of the speed.
    started, answer = time.perf_counter(), functools.partial(_answer, None)
    count = len(list(decoder.decode_all(sample.source, answer, work, trees=sample.trees)))
    return count / (time.perf_counter() - started)


def written_lines(path: Path) -> list[str]:
    return path.read_bytes().decode().split("\n")[:-1]
