"""Scoring translations: `evaluate`."""

from collections.abc import Sequence

import attrs

from reorderkit.corpus.lines import read_parallel
from reorderkit.evaluation.metrics import Scores, score_outputs
from reorderkit.files import PathLike, path_list
from reorderkit_core import ReorderkitError


@attrs.frozen
class Evaluation(Scores):
    against: Scores | None
    """The other output's scores, if one was given."""


def evaluate(
    hypothesis: PathLike,
    references: PathLike | Sequence[PathLike],
    *,
    against: PathLike | None = None,
    encoding: str | None = None,
    seed: int = 0,
) -> Evaluation:
    """Score a file of translations, and test whether its BLEU differs from that of another."""
    outputs = [hypothesis] if against is None else [against, hypothesis]
    texts = read_parallel([*outputs, *path_list(references)], encoding)
    if len(texts) == len(outputs):
        raise ReorderkitError(f"{hypothesis} needs at least one file of reference translations.")
    if not texts[0]:
        raise ReorderkitError(f"{hypothesis} is empty. Give one sentence a line.")
    *other, own = score_outputs(texts[: len(outputs)], texts[len(outputs) :], seed)
    return Evaluation(**attrs.asdict(own, recurse=False), against=other[0] if other else None)
