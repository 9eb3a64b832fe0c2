"""Looking up a sentence's phrases and rules."""

import numpy as np

from reorderkit.model.model import Model
from reorderkit.model.related_forms import RelatedForm
from reorderkit.search.matching import MATCH, find_matches
from reorderkit.search.option_cache import OptionLookup
from reorderkit.search.options import find_phrases
from reorderkit.search.unknown_words import FormsByPosition
from reorderkit_core import Array, Ragged

Listed = tuple[Array, Array, tuple[Array, Array], Array]
"""The matches of rules, each option's pair and span, and the first option of each span."""


def list_options(
    model: Model, lookup: OptionLookup, source: Array, related: FormsByPosition
) -> Listed:
    table, grammar = model.tables.table, model.reordering.grammar
    longest = min(model.tables.longest_source, len(source))
    sides = find_phrases(source, table.source_keys, longest)
    start, size = np.divmod(np.arange(len(sides), dtype=np.int32), np.int32(longest))
    end, is_word, matches = start + size + 1, size == 0, np.empty(0, MATCH)
    if grammar is not None and len(table.prefixes):
        matches, rules, row = find_matches(source, table.source_keys, table.prefixes, grammar.span)
        sides = np.concatenate([sides, rules["side"]])
        is_word = np.concatenate([is_word, np.zeros(len(rules), bool)])
        start, end = (
            np.concatenate([start, rules["start"]]),
            np.concatenate([end, rules["end"]]),
        )
    by_span = {position * longest: forms for position, forms in related.items()}
    pairs = _best_pairs(lookup, sides, is_word, by_span)
    phrases, counts = len(source) * longest, pairs.lengths
    if len(matches):
        matches["first"] = pairs.offsets[phrases + row]
        matches["last"] = pairs.offsets[phrases + row + 1]
    spans = np.repeat(start, counts), np.repeat(end, counts)
    return matches, pairs.values, spans, pairs.offsets[: phrases + 1]


def _best_pairs(
    lookup: OptionLookup, sides: Array, is_word: Array, related: dict[int, list[RelatedForm]]
) -> Ragged:
    """The pairs of each side. One with related forms gets their pairs instead, and a copy."""
    if not related:
        return lookup.best_pairs(sides, is_word)
    counts = np.ones(len(sides), np.int64)
    counts[list(related)] += [len(forms) for forms in related.values()]
    first = np.append(0, np.cumsum(counts))
    sides, is_word = np.repeat(sides, counts), np.repeat(is_word, counts)
    for row, forms in related.items():
        sides[first[row] : first[row + 1]] = [*(form.side for form in forms), -1]
    pairs = lookup.best_pairs(sides, is_word)
    return Ragged(pairs.values, pairs.offsets[first])
