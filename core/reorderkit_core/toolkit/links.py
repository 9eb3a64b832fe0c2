"""How far a link can be trusted, by how often its two words are linked."""

import attrs
import numpy as np

from reorderkit_core.contract.data import Batch
from reorderkit_core.numeric.arrays import Counts, Ragged


def link_counts(batch: Batch) -> tuple[Counts, Counts, Counts]:
    """Count in the batch, for each link, how often its two words occur and are linked.

    The three arrays give how often the two words are linked to each other, how often the source
    word occurs, and how often the target word occurs.
    """
    sides, at = (batch.source, batch.target), batch.starts(batch.link_blocks())
    words = [text.words.values for text in sides]
    source, target = (side[places].astype(np.int64) for side, places in zip(words, at, strict=True))
    _, pair, counts = np.unique(source << 32 | target, return_inverse=True, return_counts=True)
    return counts[pair], np.bincount(words[0])[source], np.bincount(words[1])[target]


def with_likely_links(batch: Batch, least: float) -> Batch:
    """Return a copy of the batch without the links whose strength is below `least`.

    A link's strength is p(target word | source word) times p(source word | target word), both from
    `link_counts`. Dropping weak links helps because an aligner links many words that have no
    counterpart, and each such link breaks up the long blocks that it crosses.
    """
    together, source, target = link_counts(batch)
    links, is_likely = batch.links, together**2 / source / target >= least
    lengths = np.bincount(links.row_of_value[is_likely], minlength=links.size)
    return attrs.evolve(batch, links=Ragged.cut(links.values[is_likely], lengths))
