"""A fitted model's verdict on a finished sentence pair, by the path that training takes."""

import attrs
import numpy as np

from reorderkit_core import Bitext, Blocks, Ragged, Text


def text_of(words, vocabulary):
    unknown = sorted({word for word in words if word not in vocabulary.ids})
    numbers = [vocabulary.ids.get(w) or len(vocabulary) + unknown.index(w) for w in words]
    return Text(Ragged.of([numbers]), vocabulary, unknown)


@attrs.frozen
class Verdicts:
    model: object
    source: list
    tree: object = None

    def __call__(self, plugin, kind, target, decisions):
        """The log-probability of each (orientation, block, block), a block being four positions."""
        if not decisions:
            return []
        tables, reordering = self.model.tables, self.model.reordering
        texts = reordering.annotated(
            text_of(self.source, tables.source_vocabulary),
            text_of(target, tables.target_vocabulary),
            self.tree,
        )
        chosen, *sides = zip(*decisions, strict=True)
        blocks = [Blocks([0] * len(side), *np.array(side).T) for side in sides]
        scores = reordering.models[plugin][kind].log_probabilities(Bitext(*texts), *blocks)
        return scores[np.arange(len(chosen)), chosen].tolist()
