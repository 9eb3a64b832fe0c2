"""The scores that get intervals and tests. Each is a function of sums over the sentences."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from reorderkit import defaults
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.pairs import Pairs
from reorderkit.corpus.splitting import groups_of
from reorderkit.evaluation import order
from reorderkit.evaluation.bootstrap import SCORE_OF, ResampledBleu
from reorderkit.evaluation.significance import Difference, Estimate, Luck, Noise
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.outcome import Outcome
from reorderkit_core import Array, Ragged

OF_ORDER = {"tau": "tau", "neighbours": "neighbours"}
OF_GOLD = {f"gold_{name}": f"gold {name}" for name in OF_ORDER}
"""The order scores by people's links."""
TITLES = defaults.METRICS | OF_ORDER | OF_GOLD


class Translations(NamedTuple):
    sentences: Array
    lines: Sequence[str]
    orders: Ragged


class Measure(NamedTuple):
    counts: Callable[[Translations], Array]
    score: Callable[[Array], float]
    reads_order: bool = False


@attrs.frozen(eq=False)
class OrderEstimate(Estimate):
    """An order score. The aligner's links flatter an order, and some systems have no others.

    So a difference that involves such a system is taken between the aligned outputs of both.
    """

    aligned: Estimate | None = None
    """The score from the aligner's links, if this one is from the system's own."""
    is_unlinked: bool = False

    def against(self, other: Estimate) -> Difference:
        if isinstance(other, OrderEstimate) and (self.is_unlinked or other.is_unlinked):
            return Estimate.against(self.aligned or self, other.aligned or other)
        return Estimate.against(self, other)


@attrs.frozen(eq=False, slots=False)
class References:
    """What translations are scored against."""

    text: TextMetrics
    places: Ragged
    """For each source word, where its first link with evidence is in the first reference."""
    seed: int
    gold: Ragged | None = None
    """The same by people's links."""

    @property
    def test(self) -> HeldOut:
        return self.text.held_out

    @functools.cached_property
    def measures(self) -> dict[str, Measure]:
        def of_text(metric: str, found: Translations) -> Array:
            return self.text.counts(metric, found.lines, found.sentences.tolist())

        def of_order(places: Ragged, columns: slice, found: Translations) -> Array:
            return order.order_counts(places, found.sentences, found.orders)[:, columns]

        measures = {
            metric: Measure(functools.partial(of_text, metric), score)
            for metric, score in SCORE_OF.items()
        }
        for names, places in ((OF_ORDER, self.places), (OF_GOLD, self.gold)):
            for name, columns in zip(names, (order.TAU, order.NEIGHBOURS), strict=True):
                if places is not None:
                    counts = functools.partial(of_order, places, columns)
                    measures[name] = Measure(counts, order.percentage, True)
        return measures

    def estimates(self, measure: Measure, systems: Sequence["Scored"]) -> list[Estimate]:
        estimates = [self._estimate(measure, system) for system in systems]
        for number, system in enumerate(systems if measure.reads_order else ()):
            own, aligned = (
                estimates[number],
                system.aligned and self._estimate(measure, system.aligned),
            )
            estimates[number] = OrderEstimate(
                own.runs,
                own.tuning_set,
                aligned=aligned,
                is_unlinked=system.is_unlinked,
                luck=own.luck,
            )
        return estimates

    def resampled(self, counts: Array, score: Callable[[Array], float]) -> ResampledBleu:
        """Bootstrap the counts. Pairs that share a sentence fare alike, so they are drawn
        together."""
        by_group = np.zeros((self._groups.max() + 1, counts.shape[1]), counts.dtype)
        np.add.at(by_group, self._groups, counts)
        return ResampledBleu.of(by_group, self.seed, score)

    def _estimate(self, measure: Measure, system: "Scored") -> Estimate:
        counts = list(map(measure.counts, system.runs))
        runs = [self.resampled(of_run, measure.score) for of_run in counts]
        if not len(system.changes):
            return Estimate(runs, Noise.among([]), luck=system.luck)
        added = np.einsum("ar,ac->rc", system.changes, measure.counts(system.alternatives))
        retuned = np.array(list(map(measure.score, counts[0].sum(axis=0) + added)))
        # Tuning goes by the words, and very different orders can score alike there. Which of them a
        # system ends up with is its own luck, so for an order score it does not cancel in a pair.
        paired = None if measure.reads_order else retuned
        return Estimate(runs, Noise.among(retuned), paired, luck=system.luck)

    @functools.cached_property
    def _groups(self) -> Array:
        return groups_of(Pairs(self.test.source, self.test.references[0], ("test", "test")))


class Scored(NamedTuple):
    """One system's translations."""

    runs: list[Translations]
    alternatives: Translations
    changes: Array
    """[alternative, resample of dev]"""
    aligned: "Scored | None" = None
    """The same with the aligner's links, if the run has a system without links of its own."""
    is_unlinked: bool = False
    """Whether it is such a system, whose orders are the aligner's already."""
    luck: Luck = Luck()

    @staticmethod
    def of(runs: Sequence[Outcome], luck: Luck) -> "Scored":
        sentences, lines, orders, changes = (
            list(zip(*runs[0].alternatives, strict=True)) or [()] * 4
        )
        return Scored(
            [
                Translations(np.arange(len(run.lines)), run.lines, Ragged.of(run.orders))
                for run in runs
            ],
            Translations(np.array(sentences, np.int64), lines, Ragged.of(orders)),
            np.array(changes),
            luck=luck,
        )
