"""Moses' n-best format: `number ||| translation ||| features ||| score`."""

import functools

import numpy as np

from reorderkit.corpus.escapes import escape
from reorderkit.model.model import grouped
from reorderkit.runtime.numbers import labelled_rows
from reorderkit.search.derivations import KBest
from reorderkit_core import Ragged


def nbest_lines(number: int, best: KBest) -> str:
    """Words stand as they are, except one that would be taken for the separator.

    Of sparse features, those that fire are listed, each with its name.
    """
    texts = best.texts()
    if "|||" in "".join(texts):
        texts = [
            " ".join(escape(w) if "|||" in w else w for w in text.split(" ")) for text in texts
        ]
    features, names, fired = best.features, tuple(best.feature_names), [""] * len(texts)
    if len(sparse := best.sparse_columns):
        for row, column in np.argwhere(features[:, sparse]).tolist():
            name = names[sparse[column]].replace(".", "_", 1).replace(" ", "_")
            fired[row] += f" {escape(name)}= {features[row, sparse[column]]:g}"
        features, names = np.delete(features, sparse, 1), tuple(np.delete(names, sparse).tolist())
    values = labelled_rows(np.column_stack([features, best.scores]), _labels(names))
    rows = zip(texts, fired, values, strict=True)
    return "\n".join([f"{number} ||| {text} |||{named}{row}" for text, named, row in rows])


@functools.cache
def _labels(names: tuple[str, ...]) -> Ragged:
    """What stands before each feature, and before the score. To Moses, a _ would mean sparse."""
    labels = []
    for group, members in grouped(dict.fromkeys(names, 0.0)).items():
        labels += [f" {group.replace('_', '-')}= ", *[" "] * (len(members) - 1)]
    return Ragged.of([label.encode() for label in [*labels, " ||| "]])
