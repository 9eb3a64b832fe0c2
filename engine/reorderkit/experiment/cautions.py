"""What a careful colleague would point out before anyone relies on the results."""

from collections.abc import Iterator, Sequence

from reorderkit.corpus.lines import tokens
from reorderkit.evaluation.significance import FEW_SENTENCES
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.naming import listed
from reorderkit.experiment.pooling import Pooled

_NOTABLE = 0.02
"""A share of the test set. Any corpus has a few lines, such as names, that need no translation."""


def cautions(pooled: Pooled, rows: Sequence[SystemResult], size: int) -> Iterator[str]:
    """`size` is the number of test sentences that have a reference."""
    test = pooled.test
    pairs = [
        (tokens(line), *map(tokens, wanted))
        for line, *wanted in zip(test.source, *test.references, strict=True)
    ]
    if (
        copies := sum(bool(source) and source in wanted for source, *wanted in pairs)
    ) > _NOTABLE * size:
        yield (
            f"{copies:,} of the {size:,} test sentences are the same on both sides. Check that the "
            "two sides are two languages."
        )
    if test.untranslated:
        yield f"{test.untranslated:,} test sentences have no reference, and count in no score."
    if size < FEW_SENTENCES:
        yield (
            f"The test set has only {size} sentences, too few for intervals and p-values that can "
            f"be trusted. Test on {FEW_SENTENCES} at the very least, as --folds can."
        )
    if pooled.is_realigned:
        yield (
            "Some translations come without links, so the order scores of all rows are from the "
            "aligner's. They compare with each other, but not with those of other runs."
        )
    if held := [row for row in rows if row.held_at_zero]:
        plugins = list(dict.fromkeys(name for row in held for name in row.held_at_zero))
        yield (
            f"In {listed([row.name for row in held])}, tuning holds all features of "
            f"{listed(plugins, 'or')} at 0, so they change no translation."
        )
