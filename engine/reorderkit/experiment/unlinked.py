"""Links and orders for translations that come without any, from the aligner."""

from typing import NamedTuple

import attrs
import numpy as np

from reorderkit.analysis.preordering import target_order
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import format_links
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.experiment.outcome import Outcome
from reorderkit.search.derivations import Step
from reorderkit.training.alignment.held_out import align_held_out


class Aligner(NamedTuple):
    """Aligns translations of a test set's `source`, along with the training text."""

    source: list[str]
    train: ParallelText
    seed: int

    def with_all_orders(self, outcome: Outcome, jobs: int) -> Outcome:
        """Translations that already have an order keep it."""
        source = self.source
        listed = zip(range(len(source)), outcome.lines, outcome.orders, strict=True)
        every = [*listed, *(alternative[:3] for alternative in outcome.alternatives)]
        lacking = [(n, line) for n, line, order in every if not order and tokens(source[n])]
        if not (lacking := list(dict.fromkeys(lacking))):
            return outcome
        sides = [source[n] for n, _ in lacking], [line for _, line in lacking]
        links, _ = align_held_out(self.train, *sides, self.seed, jobs)
        rows = {translation: links.row(row) for row, translation in enumerate(lacking)}

        def order_of(sentence: int, line: str, known: list[int]) -> list[int]:
            if known or (sentence, line) not in rows:
                return known
            linked = tuple((i, j) for i, j in rows[sentence, line].tolist())
            length = len(tokens(source[sentence]))
            return target_order([Step("phrase", 0, length, 0, 0, (), linked)])

        return attrs.evolve(
            outcome,
            links=[
                known or format_links(rows.get(key, np.zeros((0, 2), int)))
                for key, known in zip(enumerate(outcome.lines), outcome.links, strict=True)
            ],
            orders=[order_of(*translation) for translation in every[: len(source)]],
            alternatives=[one._replace(order=order_of(*one[:3])) for one in outcome.alternatives],
        )

    def realigned(self, outcome: Outcome, jobs: int) -> Outcome:
        """The output is aligned alone, as an outside system's is, and then its alternatives."""
        alone = self.with_all_orders(Outcome.without_links(outcome.lines), jobs)
        alternatives = [one._replace(order=[]) for one in outcome.alternatives]
        return self.with_all_orders(attrs.evolve(alone, alternatives=alternatives), jobs)
