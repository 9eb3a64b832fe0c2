"""What a careful colleague would point out before anyone relies on the results."""

from collections.abc import Iterator, Sequence

import numpy as np

from reorderkit.corpus.lines import tokens
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.naming import listed
from reorderkit.experiment.pooling import Pooled

FEW_SENTENCES = 100
"""Below this, a bootstrap's intervals are too narrow to go by."""
_NOTABLE = 0.02
"""A share of the test set. Any corpus has a few short sentences twice, and a few names."""


def cautions(pooled: Pooled, rows: Sequence[SystemResult]) -> Iterator[str]:
    test, size = pooled.test, len(pooled.test.source)
    if (seen := sum(map(_seen_in_training, pooled.folds))) > _NOTABLE * size:
        yield (
            f"{seen:,} of the {size:,} test sentences are also in train. Systems translate those "
            "from memory, so the scores are too high and the differences too small."
        )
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
    if empty := sum(bool(source) and not all(wanted) for source, *wanted in pairs):
        yield (
            f"{empty:,} of the {size:,} test sentences have an empty reference, so their "
            "translations count as wrong. Remove those lines, or translate them."
        )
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


def _seen_in_training(fold: Fold) -> int:
    words, known = fold.words.source.words, fold.words.source.vocabulary.ids
    trained = {words.row(row).tobytes() for row in range(words.size)}
    numbered = ([known.get(word, -1) for word in tokens(line)] for line in fold.test.source)
    return sum(np.array(numbers, words.values.dtype).tobytes() in trained for numbers in numbered)
