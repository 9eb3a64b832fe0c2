"""From an aligned corpus to the table of phrase pairs or rules, with its four scores."""

import functools

import numpy as np

from reorderkit.model.packed import LEXICAL_UNIT, PackedTable, pack
from reorderkit.model.table import FIRST_GAP, prefix_keys, run_starts
from reorderkit.runtime import progress
from reorderkit.runtime.buffers import with_room
from reorderkit.runtime.shards import scatter, summed
from reorderkit.runtime.workspace import Workspace
from reorderkit.settings.training import PhraseLimits
from reorderkit.training.phrases.lexical_weights import log_factors
from reorderkit.training.phrases.occurrences import (
    SOURCE,
    TARGET,
    Aligned,
    occurrences,
    room_for_symbols,
    spell_out,
    unnumbered_target_key,
)
from reorderkit.training.phrases.rules import find_rules
from reorderkit_core import Array, Ragged, ReorderkitError, RuleLimits
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.numeric.kernels import kernel


def build_table(corpus: Aligned, limits: PhraseLimits | RuleLimits, work: Workspace) -> PackedTable:
    has_gaps = isinstance(limits, RuleLimits)
    noun = "rules" if has_gaps else "phrases"
    extract = functools.partial(_extract, corpus, limits)
    found, targets = scatter(work, extract, corpus.links.size, f"Extracting {noun}")
    if found.size == 0:
        raise ReorderkitError(
            "the alignment allows no phrase pair. Check that it has links, and that it belongs "
            "to these files."
        )
    totals = work.joined(targets.reduce(_totals, f"Counting {noun}"))
    factors = log_factors(*corpus.sides, corpus.links)
    score = functools.partial(_score, corpus, factors, has_gaps, *totals)
    parts = work.joined(found.reduce(score, f"Scoring {noun}"), offsets=(2,))
    keys, prefixes, starts, records, longest, pairs = parts
    work.discard(*totals)
    progress.log.info(
        f"{corpus.links.size:,} sentence pairs gave {pairs.sum():,} "
        f"{noun if has_gaps else 'phrase pairs'}."
    )
    prefixes = np.sort(prefixes)
    starts = starts.astype(np.uint32 if len(records) < 1 << 32 else np.int64)
    work.release()
    longest = longest.max(keepdims=True)
    return PackedTable(keys, prefixes[run_starts(prefixes)], starts, records, longest)


def _extract(corpus: Aligned, limits: PhraseLimits | RuleLimits, rows: range) -> list[Array]:
    source, target, links = (
        ragged.take(np.array(rows)) for ragged in (*corpus.sides, corpus.links)
    )
    found, targets = occurrences(corpus, find_rules(source, target, links, limits), rows.start)
    return [found, summed(targets)]


def _totals(targets: Array) -> list[Array]:
    distinct = summed(targets)
    return [distinct["key"].copy(), distinct["count"].copy()]


def _score(
    corpus: Aligned,
    factors: tuple[Array, Array],
    has_gaps: bool,
    target_keys: Array,
    totals: Array,
    found: Array,
) -> list[Array]:
    """One shard's part of each array of the table, and its number of pairs."""
    found = found.take(np.lexsort((found["target"], found["key"])))
    chosen, pair_counts = _count_pairs(found, run_starts(found["key"], found["target"]))
    # In the order of the corpus, a pair mostly follows one that it is a variant of.
    start, end = found["blocks"][chosen, 0, TARGET].astype(np.int64).T
    place = found["sentence"][chosen].astype(np.int64) << 32 | start << 16 | end
    order = np.lexsort((place, found["key"][chosen]))
    found = found.take(chosen[order])
    source, target, links, lexical, unnumbered = _spell(corpus, factors, found)
    first = run_starts(found["key"])
    source = source.take(first)
    records, starts = pack(
        source,
        np.append(first, len(found)),
        target,
        Ragged(links.values.reshape(-1, 2), links.offsets // 2),
        np.rint(lexical / LEXICAL_UNIT).astype(np.int64),
        np.column_stack([pair_counts[order], totals[find_keys(target_keys, unnumbered)]]),
    )
    keys, longest = found["key"][first], source.lengths.max(initial=1, keepdims=True)
    prefixes = prefix_keys(source) if has_gaps else keys[:0]
    return [keys, prefixes, starts, records, longest, np.array([len(found)])]


@kernel
def _count_pairs(found: Array, starts: Array) -> tuple[Array, Array]:
    """For each distinct pair, an occurrence with its most frequent alignment, and its count."""
    chosen, counts = starts.copy(), np.zeros(len(starts), np.int64)
    is_counted = np.zeros(len(found), np.bool_)
    for pair in range(len(starts)):
        end, most = starts[pair + 1] if pair + 1 < len(starts) else len(found), 0
        for row in range(starts[pair], end):
            count = 0
            for other in range(row, row if is_counted[row] else end):
                if found[other].links == found[row].links:
                    is_counted[other], count = True, count + found[other].count
            counts[pair] += count
            if count > most or (count == most and found[row].links < found[chosen[pair]].links):
                chosen[pair], most = row, count
    return chosen, counts


@kernel
def _spell(
    corpus: Aligned, factors: tuple[Array, Array], found: Array
) -> tuple[Ragged, Ragged, Ragged, Array, Array]:
    """Both sides, the flattened links, the lexical weights, and the key of the target count."""
    source, target, links = np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.int32)
    offsets, symbols = np.zeros((3, len(found) + 1), np.int64), room_for_symbols()
    lexical, unnumbered = np.zeros((len(found), 2)), np.empty(len(found), np.int64)
    for row in range(len(found)):
        spell_out(symbols, corpus, found, row)
        for part in range(3):
            offsets[part, row + 1] = offsets[part, row] + symbols.sizes[part] * (1 + part // 2)
        if max(offsets[0, row + 1], offsets[1, row + 1], offsets[2, row + 1]) > len(source):
            size = offsets[0, row + 1] + offsets[1, row + 1] + offsets[2, row + 1]
            source, target = with_room(source, size), with_room(target, size)
            links = with_room(links, size)
        for symbol in range(symbols.sizes[SOURCE]):
            source[offsets[SOURCE, row] + symbol] = symbols.words[SOURCE, symbol]
        for symbol in range(symbols.sizes[TARGET]):
            target[offsets[TARGET, row] + symbol] = symbols.words[TARGET, symbol]
        for number in range(2 * symbols.sizes[2]):
            links[offsets[2, row] + number] = symbols.links[number >> 1, number & 1]
        for side in range(2):
            origin = corpus.sides[side].offsets[found[row].sentence]
            for symbol in range(symbols.sizes[side]):
                if symbols.words[side, symbol] > FIRST_GAP:
                    lexical[row, side] += factors[side][origin + symbols.place[side, symbol]]
        unnumbered[row] = unnumbered_target_key(symbols)
    return (
        Ragged(source[: offsets[0, -1]].copy(), offsets[0].copy()),
        Ragged(target[: offsets[1, -1]].copy(), offsets[1].copy()),
        Ragged(links[: offsets[2, -1]].copy(), offsets[2].copy()),
        lexical,
        unnumbered,
    )
