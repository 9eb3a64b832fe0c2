"""BLEU, chrF and chrF++ of translations of held-out text, as a paper would quote them.

For raw text, a translation is detokenised and held against the references as the user gave them,
with sacreBLEU's usual tokeniser for their script. For tokenised text, the tokens count as they are.
"""

import functools
from collections.abc import Sequence

import attrs

from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.defaults import WORD_ORDERS
from reorderkit.evaluation.bootstrap import SCORE_OF, chrf_counts, sentence_counts
from reorderkit.evaluation.standard import tokenized_for, usual_tokenizer
from reorderkit_core import Array


@attrs.frozen(eq=False, slots=False)
class TextMetrics:
    held_out: HeldOut
    preprocessing: Preprocessing | None

    @property
    def references(self) -> list[list[str]]:
        return (self.held_out.raw or self.held_out).references

    @functools.cached_property
    def tokenizer(self) -> str:
        """The name of the one that sacreBLEU uses for BLEU."""
        return usual_tokenizer(self.references[0]) if self.preprocessing else "none"

    def as_written(self, lines: Sequence[str]) -> Sequence[str]:
        """From a system's tokens to the text that a user gets."""
        how = self.preprocessing
        return lines if how is None else list(map(how.target.detokenized, lines))

    def counts(self, metric: str, lines: Sequence[str], rows: Sequence[int] | None = None) -> Array:
        """The metric's statistics for each of the lines, which translate these rows, or all."""
        return self.raw_counts(metric, self.as_written(lines), rows)

    def raw_counts(
        self, metric: str, lines: Sequence[str], rows: Sequence[int] | None = None
    ) -> Array:
        """The same for lines that are written as the references are."""
        rows = range(len(lines)) if rows is None else rows
        references = [[text[row] for row in rows] for text in self.references]
        if metric != "bleu":
            return chrf_counts(lines, references, WORD_ORDERS[metric])
        output, *wanted = (tokenized_for(self.tokenizer, text) for text in (lines, *references))
        return sentence_counts(output, wanted)

    def score(self, metric: str, lines: Sequence[str], rows: Sequence[int] | None = None) -> float:
        return SCORE_OF[metric](self.counts(metric, lines, rows).sum(axis=0))
