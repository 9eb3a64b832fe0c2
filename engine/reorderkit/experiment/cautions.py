"""What a careful colleague would point out before anyone relies on the results."""

import itertools
from collections.abc import Iterator, Sequence

from reorderkit.corpus.lines import tokens
from reorderkit.evaluation.significance import FEW_SENTENCES
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.naming import listed
from reorderkit.experiment.record import Record

_NOTABLE = 0.02
"""Above this share of the test set, untranslated lines get a warning. Any corpus has a few."""


def cautions(record: Record, rows: Sequence[SystemResult], size: int) -> Iterator[str]:
    """`size` is the number of test sentences that have a reference."""
    test = record.references.test
    pairs = [
        (tokens(line), *map(tokens, wanted))
        for line, *wanted in zip(test.source, *test.references, strict=True)
    ]
    copies = sum(bool(source) and source in wanted for source, *wanted in pairs)
    if copies > _NOTABLE * size:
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
    if unlinked := [row.name for row in itertools.compress(rows, record.unlinked)]:
        yield (
            f"The order scores of {listed(unlinked)} are from the aligner's links, which flatter "
            "an order. So a gain in order there is against the other row's output, aligned alike."
        )
    if held := [row for row in rows if row.held_at_zero]:
        plugins = list(dict.fromkeys(name for row in held for name in row.held_at_zero))
        yield (
            f"In {listed([row.name for row in held])}, tuning holds all features of "
            f"{listed(plugins, 'or')} at 0, so they change no translation."
        )
