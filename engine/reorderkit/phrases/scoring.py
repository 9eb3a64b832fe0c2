"""From an aligned corpus to the table of phrase pairs or rules, with its four scores."""

import functools

import numpy as np

from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.phrases.lexical_weights import log_factors
from reorderkit.phrases.occurrences import (
    SOURCE,
    TARGET,
    WHOLE_COUNT,
    Aligned,
    occurrences,
    room_for_symbols,
    spell_out,
    unnumbered_target_key,
)
from reorderkit.phrases.rules import find_rules
from reorderkit.phrases.table import FIRST_GAP, PhraseTable, prefix_keys, run_starts
from reorderkit.search.buffers import with_room
from reorderkit.work.shards import scatter, summed
from reorderkit.work.workspace import Workspace
from reorderkit_core import Array, Ragged, ReorderkitError, RuleLimits
from reorderkit_core.hashing import find_keys
from reorderkit_core.kernels import kernel


def build_table(corpus: Aligned, limits: PhraseLimits | RuleLimits, work: Workspace) -> PhraseTable:
    noun = "rules" if isinstance(limits, RuleLimits) else "phrases"
    extract = functools.partial(_extract, corpus, limits)
    found, targets = scatter(work, extract, corpus.links.size, f"Extracting {noun}")
    if found.size == 0:
        raise ReorderkitError(
            "the alignment allows no phrase pair. Check that it has links, and that it belongs "
            "to these files."
        )
    totals = work.joined(targets.reduce(_totals, f"Counting {noun}"))
    score = functools.partial(_score, corpus, log_factors(*corpus.sides, corpus.links), *totals)
    keys, *rest = work.joined(found.reduce(score, f"Scoring {noun}"), offsets=(2, 3, 5, 7))
    source, first_pair, target, links = Ragged(*rest[:2]), rest[2], rest[3:5], rest[5:7]
    prefixes = prefix_keys(source) if isinstance(limits, RuleLimits) else keys[:0]
    work.release()
    return PhraseTable(
        keys, prefixes, source, first_pair, Ragged(*target), Ragged(*links), *rest[7:]
    )


def _extract(corpus: Aligned, limits: PhraseLimits | RuleLimits, rows: range) -> list[Array]:
    source, target, links = (own.take(np.array(rows)) for own in (*corpus.sides, corpus.links))
    found, targets = occurrences(corpus, find_rules(source, target, links, limits), rows.start)
    return [found, summed(targets)]


def _totals(targets: Array) -> list[Array]:
    distinct = summed(targets)
    return [distinct["key"].copy(), distinct["count"].copy()]


def _score(
    corpus: Aligned, factors: tuple[Array, Array], target_keys: Array, totals: Array, found: Array
) -> list[Array]:
    """One shard's part of each array of the table."""
    order = np.lexsort((found["target"], found["key"]))
    found = found.take(order)
    chosen, pair_counts = _count_pairs(found, run_starts(found["key"], found["target"]))
    found = found.take(chosen)
    source, target, links, lexical, unnumbered = _spell(corpus, factors, found)
    first = run_starts(found["key"])
    first_pair = np.append(first, len(found))
    source_counts = np.diff(np.append(0, np.cumsum(pair_counts))[first_pair])
    counts = np.column_stack(
        [
            totals[find_keys(target_keys, unnumbered)],
            np.repeat(source_counts, np.diff(first_pair)),
            pair_counts,
        ]
    )
    scores = np.empty((len(found), 4), np.float32)
    scores[:, ::2], scores[:, 1::2] = np.log(counts[:, 2:] / counts[:, :2]), lexical
    return [
        found["key"][first],
        *source.take(first),
        first_pair,
        *target,
        links.values.astype(np.uint8).reshape(-1, 2),
        links.offsets // 2,
        scores,
        (counts / WHOLE_COUNT).astype(np.float32),
    ]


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
    offsets, own = np.zeros((3, len(found) + 1), np.int64), room_for_symbols()
    lexical, unnumbered = np.zeros((len(found), 2)), np.empty(len(found), np.int64)
    for row in range(len(found)):
        spell_out(own, corpus, found, row)
        for part in range(3):
            offsets[part, row + 1] = offsets[part, row] + own.sizes[part] * (1 + part // 2)
        if max(offsets[0, row + 1], offsets[1, row + 1], offsets[2, row + 1]) > len(source):
            size = offsets[0, row + 1] + offsets[1, row + 1] + offsets[2, row + 1]
            source, target = with_room(source, size), with_room(target, size)
            links = with_room(links, size)
        for symbol in range(own.sizes[SOURCE]):
            source[offsets[SOURCE, row] + symbol] = own.words[SOURCE, symbol]
        for symbol in range(own.sizes[TARGET]):
            target[offsets[TARGET, row] + symbol] = own.words[TARGET, symbol]
        for number in range(2 * own.sizes[2]):
            links[offsets[2, row] + number] = own.links[number >> 1, number & 1]
        for side in range(2):
            origin = corpus.sides[side].offsets[found[row].sentence]
            for symbol in range(own.sizes[side]):
                if own.words[side, symbol] > FIRST_GAP:
                    lexical[row, side] += factors[side][origin + own.place[side, symbol]]
        unnumbered[row] = unnumbered_target_key(own)
    return (
        Ragged(source[: offsets[0, -1]].copy(), offsets[0].copy()),
        Ragged(target[: offsets[1, -1]].copy(), offsets[1].copy()),
        Ragged(links[: offsets[2, -1]].copy(), offsets[2].copy()),
        lexical,
        unnumbered,
    )
