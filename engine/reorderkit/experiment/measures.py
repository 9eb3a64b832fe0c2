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
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.evaluation import order
from reorderkit.evaluation.bootstrap import (
    ResampledBleu,
    bleu_of,
    chrf_counts,
    chrf_of,
    sentence_counts,
)
from reorderkit.evaluation.significance import Estimate, Noise
from reorderkit.experiment.outcome import Outcome
from reorderkit_core import Array, Ragged

OF_ORDER = {"tau": "tau", "neighbours": "neighbours"}
TITLES = defaults.METRICS | OF_ORDER


class Translations(NamedTuple):
    sentences: Array
    lines: Sequence[str]
    orders: Ragged


class Measure(NamedTuple):
    counts: Callable[[Translations], Array]
    score: Callable[[Array], float]


@attrs.frozen(eq=False, slots=False)
class References:
    """What translations are held against."""

    test: HeldOut
    places: Ragged
    """For each source word, where its first link is in the first reference."""
    preprocessing: Preprocessing | None
    seed: int

    def as_written(self, lines: Sequence[str]) -> Sequence[str]:
        how = self.preprocessing
        return lines if how is None else list(map(how.target.detokenized, lines))

    @functools.cached_property
    def written(self) -> list[Sequence[str]]:
        return list(map(self.as_written, self.test.references))

    @functools.cached_property
    def measures(self) -> dict[str, Measure]:
        def bleu(found: Translations) -> Array:
            return sentence_counts(found.lines, _rows(self.test.references, found.sentences))

        def chrf(found: Translations) -> Array:
            return chrf_counts(self.as_written(found.lines), _rows(self.written, found.sentences))

        def of_order(columns: slice, found: Translations) -> Array:
            return order.order_counts(self.places, found.sentences, found.orders)[:, columns]

        return {
            "bleu": Measure(bleu, bleu_of),
            "chrf": Measure(chrf, chrf_of),
            "tau": Measure(functools.partial(of_order, order.TAU), order.percentage),
            "neighbours": Measure(functools.partial(of_order, order.NEIGHBOURS), order.percentage),
        }

    def estimates(self, measure: Measure, systems: Sequence["Scored"]) -> list[Estimate]:
        return [self._estimate(measure, system) for system in systems]

    def resampled(self, counts: Array, score: Callable[[Array], float]) -> ResampledBleu:
        """Pairs that share a sentence fare alike, so they are drawn together."""
        by_group = np.zeros((self._groups.max() + 1, counts.shape[1]), counts.dtype)
        np.add.at(by_group, self._groups, counts)
        return ResampledBleu.of(by_group, self.seed, score)

    def _estimate(self, measure: Measure, system: "Scored") -> Estimate:
        counts = list(map(measure.counts, system.runs))
        runs = [self.resampled(of_run, measure.score) for of_run in counts]
        if not len(system.changes):
            return Estimate(runs, Noise.among([]))
        added = np.einsum("ar,ac->rc", system.changes, measure.counts(system.alternatives))
        retuned = np.array(list(map(measure.score, counts[0].sum(axis=0) + added)))
        return Estimate(runs, Noise.among(retuned), retuned)

    @functools.cached_property
    def _groups(self) -> Array:
        return groups_of(Pairs(self.test.source, self.test.references[0], ("test", "test")))


class Scored(NamedTuple):
    """One system's translations."""

    runs: list[Translations]
    alternatives: Translations
    changes: Array
    """[alternative, retuning]"""

    @staticmethod
    def of(runs: Sequence[Outcome]) -> "Scored":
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
        )


def _rows(texts: Sequence[Sequence[str]], rows: Array) -> list[list[str]]:
    return [[lines[row] for row in rows.tolist()] for lines in texts]
