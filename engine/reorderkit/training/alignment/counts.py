"""The sampler's state: a partner for each word of each side, and the counts that follow from it.

A word's partner is the position in the other side that is taken to have generated it. So each side
is one direction of alignment. Both share one table of word pairs, and one look-up serves both.
A link is counted there once for its two words, and once for each kind of their stems.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.training.alignment.spelling import Spelling
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, kernel
from reorderkit_core.numeric.lm.automaton import home_slot

NO_PARTNER, _NOT_COUNTED = -1, -2
FERTILITIES = 8
"""The number of fertilities that are told apart. The last stands for all higher ones too."""
PAIR = np.dtype([("key", "i8"), ("count", "i4", 2)])
_ASTRAY = 5
"""One in this many initial partners is drawn anywhere in the sentence. Otherwise a word that is
always reordered would never find its translation."""
_VACANT = 0
_FULL = 0.5
"""The hash table grows at this load. Most look-ups miss, which is quick only if it is sparse."""


class Side(NamedTuple):
    words: Ragged
    partners: Array
    """Each word's partner in the other sentence, as the counts have it."""
    drawn: Array
    """Each word's newly sampled partner, which is not counted yet."""
    unlinked: Array
    """For each word of the vocabulary, how often it has no partner. Last comes their sum."""
    generated: Array
    """For each word and each stem, how often it is a partner."""
    fertilities: Array
    """[word, how many words it is the partner of]. The last row is their sum."""
    jumps: Array
    """From one word's partner to the next one's. No jump at all is in the middle."""
    spelling: Spelling

    @staticmethod
    def of(words: Ragged, other: Ragged, longest: int, spelling: Spelling) -> "Side":
        """A side with initial partners, most of them along the diagonal, and nothing counted."""
        partners, drawn = np.full((2, len(words.values)), _NOT_COUNTED, np.int16)
        _draw_first(words.offsets, other.offsets, drawn)
        unlinked = np.zeros(len(spelling.forms) + 1, np.int64)
        generated = np.zeros(spelling.forms.max() + 1, np.int64)
        fertilities = np.zeros((len(unlinked), FERTILITIES), np.int64)
        jumps = np.zeros(2 * longest + 3, np.int64)
        return Side(words, partners, drawn, unlinked, generated, fertilities, jumps, spelling)


@inlined
def pair_key(source_word: int, target_word: int) -> int:
    return (source_word + 1) << 32 | target_word


@inlined
def slot_of_pair(pairs: Array, key: int) -> int:
    """The slot of this pair of words, or else a vacant slot, whose counts are 0."""
    slot = home_slot(key, len(pairs))
    while pairs[slot].key != key and pairs[slot].key != _VACANT:
        slot = slot + 1 if slot + 1 < len(pairs) else 0
    return slot


class Counts:
    def __init__(self, source: Ragged, target: Ragged, spellings: Sequence[Spelling]) -> None:
        self.longest = int(max(source.lengths.max(), target.lengths.max()))
        self.sides = (
            Side.of(source, target, self.longest, spellings[0]),
            Side.of(target, source, self.longest, spellings[1]),
        )
        self.pairs, self._used = np.zeros(1, PAIR), 0
        self._sizes = (source.lengths + target.lengths) * spellings[0].forms.shape[1]

    def take_in(self, sentences: Array) -> None:
        """Count the newly sampled partners of these sentences, in place of their old ones."""
        most = int(self._sizes[sentences].sum())
        if self._used + most > _FULL * len(self.pairs):
            # Most pairs that were ever drawn are gone again, and are dropped here.
            old, counts = self.pairs, self.pairs["count"]
            self._used = int(np.count_nonzero(counts[:, 0] | counts[:, 1]))
            self.pairs = np.zeros(int((1.5 * self._used + 2 * most) / _FULL) + 1, PAIR)
            _insert(self.pairs, old)
        self._used += _recount(self.sides, self.pairs, sentences, np.empty(self.longest, np.int64))


@kernel
def _draw_first(offsets: Array, other_offsets: Array, drawn: Array) -> None:
    for sentence in range(len(offsets) - 1):
        start, length = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
        size = other_offsets[sentence + 1] - other_offsets[sentence]
        for position in range(length):
            random = mix(mix(sentence, position), 0) >> 20 & 0xFFFFFFFF
            diagonal = (2 * position + 1) * size // (2 * length)
            drawn[start + position] = diagonal if random % _ASTRAY else random // _ASTRAY % size


@kernel
def _insert(pairs: Array, old: Array) -> None:
    for row in range(len(old)):
        if old[row].count[0] or old[row].count[1]:
            pairs[slot_of_pair(pairs, old[row].key)] = old[row]


@kernel
def _recount(sides: tuple[Side, Side], pairs: Array, sentences: Array, room: Array) -> int:
    """Returns the number of new pairs."""
    added = 0
    for sentence in sentences:
        for number in range(2):
            side, other = sides[number], sides[1 - number]
            _count_shape(side, other, sentence, -1, room)
            added += _move_partners(side, other, number, sentence, pairs)
            _count_shape(side, other, sentence, 1, room)
    return added


@inlined
def _move_partners(side: Side, other: Side, number: int, sentence: int, pairs: Array) -> int:
    added = 0
    for place in range(side.words.offsets[sentence], side.words.offsets[sentence + 1]):
        word, old, new = side.words.values[place], side.partners[place], side.drawn[place]
        if old == new:
            continue
        side.partners[place] = new
        for partner, change in ((old, -1), (new, 1)):
            if partner == NO_PARTNER:
                side.unlinked[word] += change
                side.unlinked[-1] += change
            elif partner != _NOT_COUNTED:
                given = other.words.values[other.words.offsets[sentence] + partner]
                for level in range(side.spelling.forms.shape[1]):
                    own, theirs = (
                        side.spelling.forms[word, level],
                        other.spelling.forms[given, level],
                    )
                    other.generated[theirs] += change
                    key = pair_key(theirs, own) if number else pair_key(own, theirs)
                    pair = pairs[slot_of_pair(pairs, key)]
                    added += pair.key == _VACANT
                    pair.key = key
                    pair.count[number] += change
    return added


@inlined
def _count_shape(side: Side, other: Side, sentence: int, change: int, fertility: Array) -> None:
    """Add `change` to the counts of one sentence's jumps and fertilities."""
    start, other_start = side.words.offsets[sentence], other.words.offsets[sentence]
    if side.partners[start] == _NOT_COUNTED:
        return
    length, middle, last = other.words.offsets[sentence + 1] - other_start, len(side.jumps) // 2, -1
    for position in range(length):
        fertility[position] = 0
    for place in range(start, side.words.offsets[sentence + 1]):
        partner = side.partners[place]
        if partner != NO_PARTNER:
            side.jumps[middle + partner - last] += change
            fertility[partner], last = fertility[partner] + 1, partner
    side.jumps[middle + length - last] += change
    for position in range(length):
        column = min(fertility[position], FERTILITIES - 1)
        other.fertilities[other.words.values[other_start + position], column] += change
        other.fertilities[-1, column] += change
