"""The table as it is stored: about 20 bytes a pair, unpacked one source side at a time.

All numbers are unsigned, seven bits to a byte, lowest first. A side's record is:

    its number of words, the words, its number of pairs, the pairs

Most pairs differ from the one before only by unaligned words at their ends. Such a variant has the
same links and the same lex(f|e), and names the words that it keeps. A pair is:

    head        the flags, and above them the number of new words
    a variant:  dropped * (the previous pair's words + 1) + kept
    else:       the number of links, each as source * words + target, and lex(f|e)
    the new words, lex(e|f), and the counts of the pair and of its target, unless the flags say them

The two phrase probabilities follow from the counts. Any bytes at all unpack without harm.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.model.table import MAX_SYMBOLS, SECOND_GAP, WHOLE_COUNT, PhraseTable
from reorderkit.runtime.buffers import with_room
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel, prefetch

LEXICAL_UNIT = -(2.0**-15)
"""The step in which a lexical weight's logarithm is stored. It keeps five digits."""
_IS_VARIANT, _SAME_COUNT, _ONLY_SOURCE, _FLAGS = 1, 2, 4, 3
_LONGEST_NUMBER = 10
_PAIR = np.dtype(
    [
        ("words", "i8"),  # Where its rows end.
        ("links", "i8"),
        ("lexical", "i8", 2),
        ("count", "i8"),
        ("target_count", "i8"),
    ]
)


class PackedTable(NamedTuple):
    source_keys: Array
    prefixes: Array
    starts: Array
    """Where each source side's record starts, and where the last one ends."""
    records: Array
    longest: Array
    """The most words of a source side."""
    discounts: Array = np.zeros(0)
    """If it is smoothed: the logarithm of what is kept of a pair's count of 1, 2 and so on."""

    @property
    def longest_source(self) -> int:
        return int(self.longest[0])

    @property
    def score_count(self) -> int:
        return 4

    def unpacked(self) -> PhraseTable:
        return self.take(np.arange(len(self.source_keys)))

    def take(self, sides: Array) -> PhraseTable:
        fields = _unpack(self.records, self.starts[np.add.outer(sides, (0, 1))].astype(np.int64))
        source, first_pair, target, links, scores, counts = fields
        if len(self.discounts):
            scores[:, ::2] += np.append(self.discounts, 0)[ranks(counts, len(self.discounts)), None]
        return PhraseTable(
            self.source_keys[sides],
            self.prefixes,
            Ragged(*source),
            first_pair,
            Ragged(*target),
            Ragged(*links),
            scores,
            counts,
        )


def ranks(counts: Array, most: int) -> Array:
    """Each pair's count, rounded up, less 1."""
    small_counts: Array = np.clip(np.ceil(counts[:, 2] - 1e-5), 1, most + 1).astype(np.int64) - 1
    return small_counts


@kernel
def pack(
    source: Ragged, first_pair: Array, target: Ragged, links: Ragged, lexical: Array, counts: Array
) -> tuple[Array, Array]:
    """The records and their starts. `counts` are of each pair and of its target, as integers."""
    numbers = len(source.values) + len(target.values) + len(links.values) + 9 * len(counts)
    out = np.empty(_LONGEST_NUMBER * numbers, np.uint8)
    starts, at = np.zeros(len(first_pair), np.int64), 0
    for side in range(len(first_pair) - 1):
        at = _put(out, at, source.offsets[side + 1] - source.offsets[side])
        for position in range(source.offsets[side], source.offsets[side + 1]):
            at = _put(out, at, source.values[position] - SECOND_GAP)
        at = _put(out, at, first_pair[side + 1] - first_pair[side])
        for pair in range(first_pair[side], first_pair[side + 1]):
            at = _put_pair(out, at, pair, pair == first_pair[side], target, links, lexical, counts)
        starts[side + 1] = at
    return out[:at].copy(), starts


@inlined
def _put_pair(
    out: Array,
    at: int,
    pair: int,
    is_first: bool,
    target: Ragged,
    links: Ragged,
    lexical: Array,
    counts: Array,
) -> int:
    start, end = target.offsets[pair], target.offsets[pair + 1]
    dropped, kept = (0, 0) if is_first else _overlap(pair, target, links)
    is_variant = kept > 0 and lexical[pair, 0] == lexical[pair - 1, 0]
    new = start + kept * is_variant
    flags = _IS_VARIANT * is_variant + _ONLY_SOURCE * (counts[pair, 1] == counts[pair, 0])
    flags += _SAME_COUNT * (counts[pair, 0] == (WHOLE_COUNT if is_first else counts[pair - 1, 0]))
    at = _put(out, at, (end - new) << _FLAGS | flags)
    if is_variant:
        at = _put(out, at, dropped * (start - target.offsets[pair - 1] + 1) + kept)
    else:
        at = _put(out, at, links.offsets[pair + 1] - links.offsets[pair])
        for link in range(links.offsets[pair], links.offsets[pair + 1]):
            at = _put(out, at, links.values[link, 0] * (end - start) + links.values[link, 1])
        at = _put(out, at, lexical[pair, 0])
    for position in range(new, end):
        at = _put(out, at, target.values[position] - SECOND_GAP)
    at = _put(out, at, lexical[pair, 1])
    for column in range(2):
        if not flags & (_ONLY_SOURCE if column else _SAME_COUNT):
            whole, part = divmod(counts[pair, column], WHOLE_COUNT)
            at = _put(out, at, counts[pair, column] << 1 | 1 if part else whole << 1)
    return at


@inlined
def _overlap(pair: int, target: Ragged, links: Ragged) -> tuple[int, int]:
    """If its links are the previous pair's, moved left: by how much, and the words in common."""
    before, first, end = links.offsets[pair - 1], links.offsets[pair], links.offsets[pair + 1]
    if end - first != first - before:
        return 0, 0
    dropped = links.values[before, 1] - links.values[first, 1]
    for link in range(end - first):
        old, new = links.values[before + link], links.values[first + link]
        if dropped < 0 or old[0] != new[0] or old[1] != new[1] + dropped:
            return 0, 0
    source, start, kept = target.offsets[pair - 1] + dropped, target.offsets[pair], 0
    most = min(start - source, target.offsets[pair + 1] - start)
    while kept < most and target.values[source + kept] == target.values[start + kept]:
        kept += 1
    return dropped, kept


@inlined
def _put(out: Array, at: int, number: int) -> int:
    while number >= 0x80:
        out[at], at, number = number & 0x7F | 0x80, at + 1, number >> 7
    out[at] = number
    return at + 1


@inlined
def _get(records: Array, at: int) -> tuple[int, int]:
    """Read a number, and return it with the place of the next. Past the end stand zeros."""
    number = shift = 0
    while at < len(records) and shift < 63:
        number, shift, at = number | (records[at] & 0x7F) << shift, shift + 7, at + 1
        if records[at - 1] < 0x80:
            break
    return number, at


@kernel
def _unpack(whole: Array, bounds: Array) -> tuple[Array, ...]:
    for side in range(len(bounds)):
        prefetch(whole, bounds[side, 0])
    source, sources = np.empty(0, np.int32), np.zeros(len(bounds) + 1, np.int64)
    first_pair, words, links = sources.copy(), source, np.empty(0, np.uint8)
    pairs = np.zeros(1, _PAIR)  # Row 0 stands before the first.
    for side in range(len(bounds)):
        records = whole[bounds[side, 0] : bounds[side, 1]]
        size, at = _get(records, 0)
        sources[side + 1] = sources[side] + min(size, MAX_SYMBOLS)
        source = with_room(source, sources[side + 1])
        at = _get_words(records, at, source, sources[side], sources[side + 1])
        size, at = _get(records, at)
        first_pair[side + 1] = first_pair[side] + min(size, len(records) - at)
        pairs = with_room(pairs, first_pair[side + 1] + 1)
        for row in range(first_pair[side] + 1, first_pair[side + 1] + 1):
            most_words = pairs[row - 1].words + MAX_SYMBOLS
            most_links = 2 * (pairs[row - 1].links + MAX_SYMBOLS**2)
            if most_words > len(words) or most_links > len(links):
                words, links = with_room(words, most_words), with_room(links, most_links)
            at = _get_pair(records, at, pairs, row, row == first_pair[side] + 1, words, links)
    count = first_pair[-1]
    scores, counts = np.empty((count, 4), np.float32), np.empty((count, 3), np.float32)
    _score(pairs, first_pair, scores, counts)
    word_ends, link_ends = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    for row in range(count + 1):
        word_ends[row], link_ends[row] = pairs[row].words, pairs[row].links
    return (  # type: ignore[return-value]
        (source[: sources[-1]], sources),
        first_pair,
        (words[: word_ends[-1]], word_ends),
        (links[: 2 * link_ends[-1]].reshape(-1, 2), link_ends),
        scores,
        counts,
    )


@inlined
def _get_words(records: Array, at: int, words: Array, start: int, end: int) -> int:
    for position in range(start, end):
        word, at = _get(records, at)
        words[position] = word + SECOND_GAP
    return at


@inlined
def _get_pair(
    records: Array, at: int, pairs: Array, row: int, is_first: bool, words: Array, links: Array
) -> int:
    pair, before, kept = pairs[row], pairs[row - 1], 0
    head, at = _get(records, at)
    size, at = _get(records, at)
    if head & _IS_VARIANT and not is_first:
        earlier = pairs[row - 2]
        dropped, kept = divmod(size, before.words - earlier.words + 1)
        kept = max(0, min(kept, before.words - earlier.words - dropped))
        pair.links, pair.lexical[0] = 2 * before.links - earlier.links, before.lexical[0]
        for word in range(kept):
            words[before.words + word] = words[earlier.words + dropped + word]
        for place in range(2 * (before.links - earlier.links)):
            moved = dropped * (place & 1)
            links[2 * before.links + place] = links[2 * earlier.links + place] - moved
    else:
        pair.links = before.links + min(size, MAX_SYMBOLS**2, len(records) - at)
        for link in range(before.links, pair.links):
            cell, at = _get(records, at)
            links[2 * link], links[2 * link + 1] = divmod(cell, max(1, head >> _FLAGS))
        pair.lexical[0], at = _get(records, at)
    pair.words = before.words + min(kept + (head >> _FLAGS), MAX_SYMBOLS)
    at = _get_words(records, at, words, before.words + kept, pair.words)
    pair.lexical[1], at = _get(records, at)
    pair.count = WHOLE_COUNT if is_first else before.count
    if not head & _SAME_COUNT:
        pair.count, at = _get_count(records, at)
    pair.target_count = pair.count
    if not head & _ONLY_SOURCE:
        pair.target_count, at = _get_count(records, at)
    return at


@inlined
def _get_count(records: Array, at: int) -> tuple[int, int]:
    number, at = _get(records, at)
    return max(1, number >> 1 if number & 1 else (number >> 1) * WHOLE_COUNT), at


@inlined
def _score(pairs: Array, first_pair: Array, scores: Array, counts: Array) -> None:
    for side in range(len(first_pair) - 1):
        total, last, forward = 0.0, 0, 0.0
        for row in range(first_pair[side], first_pair[side + 1]):
            total += pairs[row + 1].count
        for row in range(first_pair[side], first_pair[side + 1]):
            following = pairs[row + 1]
            if following.count != last:
                last, forward = following.count, np.log(following.count / total)
            inverse = (
                0.0
                if following.count == following.target_count
                else np.log(following.count / following.target_count)
            )
            scores[row, 0], scores[row, 1] = inverse, following.lexical[0] * LEXICAL_UNIT
            scores[row, 2], scores[row, 3] = forward, following.lexical[1] * LEXICAL_UNIT
            counts[row, 0], counts[row, 1] = (
                following.target_count / WHOLE_COUNT,
                total / WHOLE_COUNT,
            )
            counts[row, 2] = following.count / WHOLE_COUNT
