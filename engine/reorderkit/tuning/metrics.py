"""The metric that tuning goes by: BLEU, chrF or chrF++.

Each has its own number of columns in a row of statistics. So the optimisers need no other word of
which metric they serve.
"""

from collections.abc import Sequence

from sacrebleu.metrics.bleu import BLEU
from sacrebleu.metrics.chrf import CHRF

from reorderkit import defaults
from reorderkit.corpus.tokenizing.spacing import without_marks
from reorderkit.search.ngram_counts import COLUMNS, ORDER, REFERENCE_LENGTH
from reorderkit.tuning.bleu import bleu, bleu_statistics_of
from reorderkit.tuning.chrf import chrf, chrf_statistics
from reorderkit_core import Array, Text
from reorderkit_core.numeric.kernels import inlined

_CHARACTERS_PER_WORD = 5


def statistics_of(translations: Text, references: Sequence[str], metric: str) -> Array:
    """A row for each translation of one sentence."""
    if metric == "bleu":
        return bleu_statistics_of(translations, references)
    return chrf_statistics(translations, references, defaults.WORD_ORDERS[metric])


@inlined
def score(sums: Array) -> float:
    """The metric from 0 to 1, for the sum of some rows of statistics."""
    return bleu(sums) if len(sums) == COLUMNS else chrf(sums)


@inlined
def reference_words(sums: Array) -> float:
    """The references' length in words. chrF counts characters, so there it is an estimate."""
    if len(sums) == COLUMNS:
        return float(sums[REFERENCE_LENGTH])
    return float(sums[2 * (len(sums) // 3)] / _CHARACTERS_PER_WORD)


def length_column(statistics: Array) -> int:
    """The column with the translation's length: in words for BLEU, and in characters for chrF."""
    return ORDER if statistics.shape[-1] == COLUMNS else int(statistics.shape[-1] // 3)


def score_of_lines(lines: Sequence[str], references: Sequence[Sequence[str]], metric: str) -> float:
    """sacreBLEU's score of tokenised translations, from 0 to 100."""
    if metric == "bleu":
        return float(BLEU(tokenize="none", force=True).corpus_score(lines, references).score)
    output, *wanted = (list(map(without_marks, text)) for text in (lines, *references))
    return float(CHRF(word_order=defaults.WORD_ORDERS[metric]).corpus_score(output, wanted).score)
