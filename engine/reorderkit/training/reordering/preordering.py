"""A training text with its source side in the order that a model expects of the target."""

import attrs
import numpy as np

from reorderkit.corpus.links import moved_links
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.runtime import progress
from reorderkit_core import Ragged, ReorderkitError

_SENTENCES_AT_ONCE = 100


def require_order_tables(preorderer: PluginReordering) -> None:
    if not preorderer.has_order_tables:
        raise ReorderkitError(
            f"'{preorderer.system.spec()}' cannot preorder: no plugin of it prepares OrderTables."
        )


def in_order(text: ParallelText, preorderer: PluginReordering) -> ParallelText:
    require_order_tables(preorderer)
    assert text.links is not None
    words, orders = text.source.words, []
    source = preorderer.annotated(text.source, text.target, None)[0]
    parts = np.array_split(np.arange(text.size), -(-text.size // _SENTENCES_AT_ONCE))
    with progress.task("Preordering the training text", len(parts)) as advance:
        for rows in parts:
            orders += [
                tables.order() for tables in preorderer.order_tables_of_all(source.take(rows))
            ]
            advance()
    moves = Ragged.of(orders)
    taken = moves.values + words.offsets[words.row_of_value]
    source = attrs.evolve(text.source, words=Ragged(words.values[taken], words.offsets))
    return attrs.evolve(text, source=source, links=moved_links(text.links, moves))
