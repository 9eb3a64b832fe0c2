"""Translating a test set, and finding what other tunings would have made of it."""

import functools
import time
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.analysis.preordering import target_order
from reorderkit.analysis.rule_use import RuleUse
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.tokenizing.subwords import word_numbers
from reorderkit.experiment.outcome import Alternative, Checks, Outcome
from reorderkit.experiment.search_errors import check_search
from reorderkit.model.model import Model
from reorderkit.runtime import progress
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest, Step
from reorderkit.search.rescoring import Rescored
from reorderkit.tuning.bleu import closest_row, statistics_of
from reorderkit.tuning.forests import Forests
from reorderkit_core import Array

_TIMED, _TIMED_WORDS = 300, 1500
"""The most sentences that are translated once more, under a clock."""
_SHORTEST_TIME = 1e-3
"""In seconds. Windows' clock of CPU time may not move at all for a few short sentences."""


class _Answer(NamedTuple):
    """With subwords, it is of the pieces."""

    text: str
    score: float
    steps: tuple[Step, ...]
    links: list[tuple[int, int]]
    order: list[int]
    alternatives: list[Alternative]
    forest: Forests | None
    closest: str
    """Of those that were listed, the translation that is closest to the references."""


def translate_test(
    model: Model, test: HeldOut, work: Workspace, label: str, retuned: Array, checked_of: int = 0
) -> tuple[Outcome, list[Forests]]:
    """With rows of `retuned` weights, it has alternatives, and each sentence's forest is returned.

    If it is one of `checked_of` folds, and not of 0, it has its checks.
    """
    decoder, pieces = Decoder(model, model.settings.changed(mbr=0)), test.in_pieces(model.subwords)
    by_score = []
    if len(retuned) or checked_of or not model.settings.mbr:
        answers = by_score = _translate(decoder, pieces, retuned, work, label)
    if model.settings.mbr:
        answers = _translate(Decoder(model), pieces, retuned[:0], work, f"{label}, by risk")

    def in_words(order: list[int], sentence: int) -> list[int]:
        """A word goes where the first of its pieces to come does."""
        word_of = word_numbers(tokens(pieces.source[sentence])) if model.subwords else None
        return order if word_of is None else list(dict.fromkeys(word_of[n] for n in order))

    links = [answer.links for answer in answers]
    if model.subwords:
        links = list(map(_between_words, answers, pieces.source))
    outcome = Outcome(
        [model.in_words(answer.text) for answer in answers],
        [" ".join(f"{i}-{j}" for i, j in sorted(of_sentence)) for of_sentence in links],
        [in_words(answer.order, number) for number, answer in enumerate(answers)],
        [
            Alternative(number, model.in_words(line), in_words(order, number), changes)
            for answer in by_score
            for number, line, order, changes in answer.alternatives
        ],
    )
    forests = [answer.forest for answer in by_score if answer.forest]
    if not checked_of:
        return outcome, forests
    with progress.task(f"Checking the search of {label}"):
        timed = pieces.sample(-(-_TIMED // checked_of), _TIMED_WORDS // checked_of + 1)
        speed = _speed(model, pieces.take(timed))
        best_scoring = [(model.in_words(answer.text), answer.score) for answer in by_score]
        search = check_search(decoder, test, best_scoring, work, checked_of)
    closest = [model.in_words(answer.closest) for answer in by_score]
    oracle = list(enumerate(closest)) if model.reordering.second_pass else []
    is_chart = model.reordering.search == "chart"
    use = RuleUse.of(answer.steps for answer in answers) if is_chart else None
    return attrs.evolve(outcome, checks=Checks(speed, search, use, oracle)), forests


def _translate(
    decoder: Decoder, test: HeldOut, retuned: Array, work: Workspace, label: str
) -> list[_Answer]:
    is_listed = bool(decoder.whole.reordering.second_pass and not decoder.settings.mbr)
    answer, k = (
        functools.partial(_answer, retuned, test.references),
        defaults.TUNING_NBEST if len(retuned) or is_listed else 1,
    )
    answers = []
    with progress.task(f"Translating with {label}", len(test.source)) as advance:
        for found in decoder.decode_all(
            test.source, answer, work, k=k, trees=test.trees, sidetracks=k > 1
        ):
            answers.append(found)
            advance()
    return answers


def _answer(retuned: Array, references: list[list[str]], number: int, best: KBest) -> _Answer:
    steps, alternatives = best.steps(), []
    # The search may have seen the words in another order.
    positions = (best.found and best.found.task.order) or range(defaults.LONGEST_INPUT)

    def order_of(of_row: tuple[Step, ...]) -> list[int]:
        """Empty if the translation has no links to tell it by."""
        is_linked = any(step.links for step in of_row) or not isinstance(best, Rescored)
        return [positions[word] for word in target_order(of_row)] if is_linked else []

    forest = (
        Forests.of_sentence(best, [lines[number] for lines in references]) if len(retuned) else None
    )
    if forest and best.packing:
        # A sidetrack that is taken adds its own derivation's counts, less those of its parent.
        taken = forest.chosen_rows(retuned)[:, 1:]
        changes = np.pad(taken, ((0, 0), (1, 0)))
        np.subtract.at(changes.T, best.packing.parents[1:], taken.T)
        alternatives = [
            Alternative(
                number,
                best.text(row),
                order_of(best.steps(row) if row else steps),
                changes[:, row].astype(int).tolist(),
            )
            for row in np.flatnonzero(changes.any(axis=0)).tolist()
        ]
    wanted = [lines[number] for lines in references]
    closest = (
        best.text(closest_row(statistics_of(best.target, wanted)))
        if isinstance(best, Rescored)
        else ""
    )
    links = [(positions[i], j) for step in steps for i, j in step.links]
    return _Answer(
        best.text(),
        float(best.scores[0]),
        steps,
        links,
        order_of(steps),
        alternatives,
        forest,
        closest,
    )


def _between_words(answer: _Answer, source: str) -> list[tuple[int, int]]:
    first, second = word_numbers(tokens(source)), word_numbers(tokens(answer.text))
    return list({(first[i], second[j]) for i, j in answer.links})


def _speed(model: Model, sample: HeldOut) -> float:
    """Sentences for each second of CPU time, on one thread. Other work does not change that."""
    decoder = Decoder(attrs.evolve(model, reordering=model.reordering.afresh()))
    decoder.decode(sample.source[0])  # Loading the kernels is not part of the speed.
    started = time.thread_time()
    count = len(list(decoder.decode_all(sample.source, _text, Workspace(1), trees=sample.trees)))
    return count / max(time.thread_time() - started, _SHORTEST_TIME)


def _text(_number: int, best: KBest) -> str:
    return best.text()
