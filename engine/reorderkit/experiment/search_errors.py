"""How often a search misses the translation that its model scores best, and what that costs."""

from collections.abc import Iterator, Sequence

import attrs

from reorderkit import defaults
from reorderkit.corpus.held_out import HeldOut
from reorderkit.evaluation.significance import LEVEL, Difference, Estimate, paired_difference
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.naming import listed
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest

SAMPLE, SAMPLE_WORDS = 100, 1200
WIDER = 10
"""The wider search has this many times the beam and the pop limit, and as much less threshold."""
WIDE_BEAM, LEAST_WIDER = 1000, 3
"""The wider beam is at most WIDE_BEAM, unless that is less than LEAST_WIDER times the model's."""
_ROUNDING = 1e-4

Answer = tuple[str, float]
"""A translation and its score."""


@attrs.frozen
class SearchCheck:
    """A sample of the test set, translated with the model's search and with a wider one."""

    sentences: list[int]
    """The sample's rows in the test set."""
    missed: list[bool]
    """For each sentence, whether the wider search finds a better score."""
    lines: list[str]
    wider_lines: list[str]

    @staticmethod
    def joined(parts: Sequence["SearchCheck"]) -> "SearchCheck":
        columns = zip(*map(attrs.astuple, parts), strict=True)
        return SearchCheck(
            *([row for fold_rows in column for row in fold_rows] for column in columns)
        )

    @property
    def percent(self) -> float:
        return 100 * sum(self.missed) / len(self.missed)

    def gain(self, text: TextMetrics, metric: str, seed: int) -> Difference:
        """The gain of the wider search over the model's own."""
        wider, own = (
            text.counts(metric, lines, self.sentences) for lines in (self.wider_lines, self.lines)
        )
        return paired_difference(wider, own, seed, metric)


def check_search(
    decoder: Decoder, test: HeldOut, answers: Sequence[Answer], work: Workspace, folds: int
) -> SearchCheck:
    """`answers` are the decoder's own for all of test. Each of `folds` takes a share of the
    sample."""
    rows, own = test.sample(-(-SAMPLE // folds), SAMPLE_WORDS // folds + 1), decoder.settings
    beam = max(min(WIDER * own.beam, WIDE_BEAM), LEAST_WIDER * own.beam)
    wider = own.changed(
        beam=min(beam, 10**9),
        pop_limit=min(WIDER * own.pop_limit, 10**9),
        threshold=own.threshold / WIDER,
    )
    sample, wide = test.take(rows), Decoder(decoder.whole, wider)
    source, in_words = sample.in_pieces(decoder.model.subwords).source, decoder.model.in_words
    again = wide.decode_all(source, _answer, work, trees=sample.trees)
    found = [answers[row] for row in rows], [(in_words(text), score) for text, score in again]
    missed = [new > old + _ROUNDING for (_, old), (_, new) in zip(*found, strict=True)]
    return SearchCheck(rows, missed, *([text for text, _ in answers] for answers in found))


def search_warnings(
    names: Sequence[str],
    estimates: Sequence[Estimate],
    checks: Sequence[tuple[float, Difference]],
    metric: str,
) -> Iterator[str]:
    """Warn if a wider search is shown to gain, and might make up a system's significant loss.

    A check is a system's percentage of search errors, and its gain from the wider search. Outside
    systems come last, and have no check.
    """
    doubts = []
    for name, estimate, (percent, gain) in zip(names, estimates, checks, strict=False):
        if gain.gain <= 0 or gain.p_value * len(checks) >= LEVEL:
            continue
        most = gain.interval[1]
        leads = [
            (other.against(estimate), rival) for other, rival in zip(estimates, names, strict=True)
        ]
        doubted = [
            (lead.gain, rival)
            for lead, rival in leads
            if 0 < lead.gain <= most and lead.p_value < LEVEL
        ]
        if doubted:
            doubts.append((*min(doubted), name, percent, gain.gain))
    if doubts:
        lead, rival, name, percent, wider_gain = min(doubts)
        others = [other for _, _, other, *_ in doubts if other != name]
        yield (
            f"Search errors may explain why {name} is {lead:.2f} {defaults.METRICS[metric]} behind "
            f"{rival}. A wider "
            f"beam finds a better score for {percent:.0f}% of its sample, and gains "
            f"{wider_gain:.2f} there. {f'The same goes for {listed(others)}. ' if others else ''}"
            "Try a larger --beam."
        )


def _answer(_number: int, best: KBest) -> Answer:
    return best.text(), float(best.scores[0])
