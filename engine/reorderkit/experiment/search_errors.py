"""How often a search misses the translation that its model scores best, and what that costs."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.evaluation.bootstrap import sentence_counts
from reorderkit.evaluation.significance import LEVEL, Difference, Estimate, paired_difference
from reorderkit.experiment.naming import listed
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest

SAMPLE, SAMPLE_WORDS = 100, 1200
WIDER = 10
"""Times the beam and the pop limit, and under the threshold."""
WIDE_BEAM, LEAST_WIDER = 1000, 3
"""A beam grows past this only as far as that factor needs."""
_ROUNDING = 1e-4

Answer = tuple[str, float]
"""A translation and its score."""


@attrs.frozen
class SearchCheck:
    """Of a sample of the test set."""

    missed: list[bool]
    """Whether the wider search finds a better score."""
    counts: list[list[int]]
    wider_counts: list[list[int]]
    """BLEU's statistics for each sentence."""

    @staticmethod
    def joined(parts: Sequence["SearchCheck"]) -> "SearchCheck":
        columns = zip(*map(attrs.astuple, parts), strict=True)
        return SearchCheck(
            *([row for fold_rows in column for row in fold_rows] for column in columns)
        )

    @property
    def percent(self) -> float:
        return 100 * sum(self.missed) / len(self.missed)

    def gain(self, seed: int) -> Difference:
        """In BLEU, from the wider search."""
        return paired_difference(np.array(self.wider_counts), np.array(self.counts), seed)


def check_search(
    decoder: Decoder, test: HeldOut, answers: Sequence[Answer], work: Workspace, folds: int
) -> SearchCheck:
    """`answers` are the decoder's own. The folds share one sample's worth of sentences."""
    rows, usual = test.sample(-(-SAMPLE // folds), SAMPLE_WORDS // folds + 1), decoder.settings
    beam = max(min(WIDER * usual.beam, WIDE_BEAM), LEAST_WIDER * usual.beam)
    wider = usual.changed(
        beam=min(beam, 10**9),
        pop_limit=min(WIDER * usual.pop_limit, 10**9),
        threshold=usual.threshold / WIDER,
    )
    sample, wide = test.take(rows), Decoder(decoder.whole, wider)
    source, in_words = sample.in_pieces(decoder.model.subwords).source, decoder.model.in_words
    again = wide.decode_all(source, _answer, work, trees=sample.trees)
    found = [answers[row] for row in rows], [(in_words(text), score) for text, score in again]
    missed = [new > old + _ROUNDING for (_, old), (_, new) in zip(*found, strict=True)]
    counts = (
        sentence_counts([text for text, _ in answers], sample.references) for answers in found
    )
    return SearchCheck(missed, *(statistics.tolist() for statistics in counts))


def search_warnings(
    names: Sequence[str], estimates: Sequence[Estimate], checks: Sequence[SearchCheck], seed: int
) -> Iterator[str]:
    """One for all systems that lose significantly by no more than a wider search might give them.

    Outside systems come last, and have no check.
    """
    doubts = []
    for name, estimate, check in zip(names, estimates, checks, strict=False):
        most = check.gain(seed).interval[1]
        leads = [
            (other.against(estimate), rival) for other, rival in zip(estimates, names, strict=True)
        ]
        doubted = [
            (lead.gain, rival)
            for lead, rival in leads
            if 0 < lead.gain <= most and lead.p_value < LEVEL
        ]
        if doubted:
            doubts.append((*min(doubted), name, check.percent, most))
    if doubts:
        lead, rival, name, percent, most = min(doubts)
        others = [other for _, _, other, *_ in doubts if other != name]
        yield (
            f"Search errors may explain why {name} is {lead:.2f} BLEU behind {rival}. A wider "
            f"beam finds a better score for {percent:.0f}% of its sample, and might give it up to "
            f"{most:.2f}. {f'The same goes for {listed(others)}. ' if others else ''}"
            "Try a larger --beam."
        )


def _answer(_number: int, best: KBest) -> Answer:
    return best.text(), float(best.scores[0])
