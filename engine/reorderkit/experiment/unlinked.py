"""Links and orders for translations that come without any, from the aligner."""

import attrs
import numpy as np

from reorderkit.analysis.preordering import target_order
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import format_links
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.experiment.outcome import Outcome
from reorderkit.search.derivations import Step
from reorderkit.training.alignment.held_out import align_held_out


def with_all_orders(
    outcome: Outcome, source: list[str], train: ParallelText, seed: int, jobs: int
) -> Outcome:
    listed = zip(range(len(source)), outcome.lines, outcome.orders, strict=True)
    every = [*listed, *(alternative[:3] for alternative in outcome.alternatives)]
    lacking = list(
        dict.fromkeys((n, line) for n, line, order in every if not order and tokens(source[n]))
    )
    if not lacking:
        return outcome
    links = align_held_out(
        train, [source[n] for n, _ in lacking], [line for _, line in lacking], seed, jobs
    )
    rows = {translation: links.row(row) for row, translation in enumerate(lacking)}

    def order_of(sentence: int, line: str, known: list[int]) -> list[int]:
        if known or (sentence, line) not in rows:
            return known
        linked = tuple((i, j) for i, j in rows[sentence, line].tolist())
        return target_order([Step("phrase", 0, len(tokens(source[sentence])), 0, 0, (), linked)])

    return attrs.evolve(
        outcome,
        links=[
            known or format_links(rows.get(key, np.zeros((0, 2), int)))
            for key, known in zip(enumerate(outcome.lines), outcome.links, strict=True)
        ],
        orders=[order_of(*translation) for translation in every[: len(source)]],
        alternatives=[other._replace(order=order_of(*other[:3])) for other in outcome.alternatives],
    )


def without_orders(outcome: Outcome) -> Outcome:
    return attrs.evolve(
        outcome,
        links=[""] * len(outcome.lines),
        orders=[[] for _ in outcome.lines],
        alternatives=[other._replace(order=[]) for other in outcome.alternatives],
    )
