"""Translating a test set, and finding what other tunings would have made of it."""

import functools
import time
from typing import NamedTuple

import attrs
import numpy as np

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
from reorderkit.search.decoder import Decoder, best_text
from reorderkit.search.derivations import KBest, Step
from reorderkit.search.rescoring import Rescored
from reorderkit.settings.search import LONGEST_INPUT
from reorderkit.tuning.bleu import bleu_statistics_of, closest_row
from reorderkit.tuning.forests import Forests
from reorderkit_core import Array

_TIMED, _TIMED_WORDS = 300, 1500
"""The most sentences, and words, of the sample that is translated once more to measure speed."""
_LISTED = 100
"""How many translations of a sentence are listed for the bootstrap weights to choose from."""
_SHORTEST_TIME = 1e-3
"""The least time that counts, in seconds. Windows' CPU clock may not move for a few sentences."""


class _Answer(NamedTuple):
    """What is kept of one sentence's search. With subwords, its text and links are of pieces."""

    text: str
    score: float
    steps: tuple[Step, ...]
    links: list[tuple[int, int]]
    order: list[int]
    alternatives: list[Alternative]
    forest: Forests | None
    closest: str
    """The listed translation that is closest to the references."""


def translate_test(
    model: Model,
    test: HeldOut,
    work: Workspace,
    label: str,
    bootstrap_weights: Array,
    checked_folds: int,
) -> tuple[Outcome, list[Forests]]:
    """The translations, and with any `bootstrap_weights` each sentence's forest too.

    `bootstrap_weights` has a row for each resample of dev. `checked_folds` is the number of
    folds that share the sample for timing and search errors. 0 skips those checks.
    """
    decoder, pieces = Decoder(model, model.settings.changed(mbr=0)), test.in_pieces(model.subwords)
    by_score = []
    if len(bootstrap_weights) or checked_folds or not model.settings.mbr:
        answers = by_score = _translate(decoder, pieces, bootstrap_weights, work, label)
    if model.settings.mbr:
        answers = _translate(
            Decoder(model), pieces, bootstrap_weights[:0], work, f"{label}, by risk"
        )

    def in_words(order: list[int], sentence: int) -> list[int]:
        """Turn an order of pieces into one of words. A word goes where its earliest piece goes."""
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
    if not checked_folds:
        return outcome, forests
    with progress.task(f"{label}, checking the search"):
        timed = pieces.sample(-(-_TIMED // checked_folds), _TIMED_WORDS // checked_folds + 1)
        speed = _speed(model, pieces.take(timed))
        best_scoring = [(model.in_words(answer.text), answer.score) for answer in by_score]
        search = check_search(decoder, test, best_scoring, work, checked_folds)
    closest = [model.in_words(answer.closest) for answer in by_score]
    oracle = list(enumerate(closest)) if model.reordering.second_pass else []
    is_chart = model.reordering.search == "chart"
    use = RuleUse.of(answer.steps for answer in answers) if is_chart else None
    return attrs.evolve(outcome, checks=Checks(speed, search, use, oracle)), forests


def _translate(
    decoder: Decoder, test: HeldOut, bootstrap_weights: Array, work: Workspace, label: str
) -> list[_Answer]:
    is_listed = bool(decoder.whole.reordering.second_pass and not decoder.settings.mbr)
    answer = functools.partial(_answer, bootstrap_weights, test.references, decoder.whole.metric)
    k = _LISTED if len(bootstrap_weights) or is_listed else 1
    answers = []
    with progress.task(label, len(test.source)) as advance:
        for found in decoder.decode_all(
            test.source, answer, work, k=k, trees=test.trees, sidetracks=k > 1
        ):
            answers.append(found)
            advance()
    return answers


def _answer(
    bootstrap_weights: Array, references: list[list[str]], metric: str, number: int, best: KBest
) -> _Answer:
    steps, alternatives = best.steps(), []
    # The search may have seen the words in another order.
    positions = (best.found and best.found.task.order) or range(LONGEST_INPUT)

    def order_of(of_row: tuple[Step, ...]) -> list[int]:
        """The source positions in target order, or nothing if the translation has no links."""
        is_linked = any(step.links for step in of_row) or not isinstance(best, Rescored)
        return [positions[word] for word in target_order(of_row)] if is_linked else []

    forest = (
        Forests.of_sentence(best, [lines[number] for lines in references], metric)
        if len(bootstrap_weights)
        else None
    )
    if forest and best.packing:
        # A sidetrack that is taken adds its own derivation's counts, less those of its parent.
        taken = forest.chosen_rows(bootstrap_weights)[:, 1:]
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
        best.text(closest_row(bleu_statistics_of(best.target, wanted)))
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
    """Sentences for each second of CPU time on one thread, which other processes do not change."""
    decoder = Decoder(attrs.evolve(model, reordering=model.reordering.afresh()))
    decoder.decode(sample.source[0])  # Loading the kernels is not part of the speed.
    started = time.thread_time()
    count = len(
        list(decoder.decode_all(sample.source, best_text, Workspace(1), trees=sample.trees))
    )
    return count / max(time.thread_time() - started, _SHORTEST_TIME)
