"""Gibbs sampling of partners (Östling and Tiedemann 2016), against counts that stand still.

A partner's probability is a product: of the word given the partner, of the jumps to and from the
partner, and of the partner's fertility. Each leaves out the link that is being drawn. Unlike in the
paper, the two directions favour each other's links. And the word's probability is a mixture: of its
share among the partner's words, and of its stems' shares among the words of the partner's stems.
Words that are spelt alike start with a higher prior.

A sentence's random numbers follow from its own number, and drawing changes no count. So any thread
may draw any sentence. The constants were chosen by the error against links that people made.
"""

from typing import NamedTuple

import numpy as np

from reorderkit.training.alignment.counts import (
    FERTILITIES,
    NO_PARTNER,
    Side,
    pair_key,
    slot_of_pair,
)
from reorderkit.training.alignment.spelling import likeness
from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined, kernel, prefetch
from reorderkit_core.numeric.lm.automaton import home_slot

WORD_PRIOR, PARTNER_PRIOR = 0.0025, 5.0
"""Pseudo-counts, added to a word pair's count and to its partner's total."""
COGNATE_PRIOR = 0.75
"""A further pseudo-count for two words that are spelt the same. Similar words get a part of it."""
WORD_WEIGHT = 0.5
"""The weight of whole words in the mixture. Their stems share the rest."""
STEM_COUNT = 30.0
"""Stems count half as much for two words of which the rarer has been linked this often."""
REVERSE_WEIGHT = 0.1
"""How much a link of the other direction counts for a pair of words or of stems."""
FERTILITY_PRIOR = 8.0
"""Pseudo-counts for a word's fertilities, spread as the fertilities of all words are."""
JUMP_PRIOR, JUMP_POWER = 0.5, 0.62
"""A pseudo-count for each jump, and an exponent that flattens the jumps' distribution. Without it,
words hold their neighbours in place, and the sampler cannot move."""
NO_PARTNER_PRIOR = 0.175
MIN_POSTERIOR, SHORT_SENTENCE, LENGTH_POWER = 0.25, 12, 0.6
"""In the end a word takes its likeliest partner, if that link has at least this probability. It is
low, because each word without a link multiplies the phrase pairs around it. Past SHORT_SENTENCE
words it falls by this power of the length, as the probability is spread over more partners."""
AGREEMENT = 3.0
"""A link is this many times as likely if the other direction has it too."""


class Stage(NamedTuple):
    has_jumps: bool
    has_fertility: bool
    averages: int = 0
    """If not 0, the links' probabilities are averaged over this many passes, and read off."""


class Posteriors(NamedTuple):
    """The probabilities of all possible links, summed over the chains that have been sampled."""

    sums: Ragged
    """For each sentence pair, [source position, target position]. One chain alone keeps none."""
    chains: int
    """How many there are, with the one that is being sampled."""


class Buffers(NamedTuple):
    """Working arrays for one sentence pair. All but the last two are [side, position, ...]."""

    words: Array
    forms: Array
    """Each word's number at one level of the mixture: its own, or that of a stem."""
    scales: Array
    """The factor for that level's counts, when the word is the partner."""
    rarity: Array
    """From 0 to 1: how much the word needs that level. Common words need no stems."""
    partners: Array
    fertility: Array
    chances: Array
    """[..., partner]: the numerator of the word's probability. The last partner is none."""
    sums: Array
    """[..., partner]: its probability, summed over the passes."""
    appeals: Array
    """[..., fertility]: as a partner, the odds of one more word over the denominator."""
    appeal: Array
    """The entry of `appeals` for the word's present fertility."""
    following: Array
    """For each position, the next word's partner."""
    running: Array
    """The sum of the weights before each partner."""

    @staticmethod
    def of(longest: int) -> "Buffers":
        words, forms, partners, fertility = np.zeros((4, 2, longest), np.int64)
        scales, rarity = np.zeros((2, 2, longest), np.float32)
        chances, sums = np.zeros((2, 2, longest, longest + 1), np.float32)
        appeals = np.zeros((2, longest, FERTILITIES), np.float32)
        appeal, running = np.zeros((2, longest), np.float32), np.zeros(longest + 2, np.float32)
        following = np.zeros(longest, np.int64)
        return Buffers(
            words,
            forms,
            scales,
            rarity,
            partners,
            fertility,
            chances,
            sums,
            appeals,
            appeal,
            following,
            running,
        )


def jump_chances(sides: tuple[Side, Side], stage: Stage) -> Array:
    """[side, forwards or backwards, jump]"""
    weights = (np.array([side.jumps for side in sides]) + JUMP_PRIOR) ** JUMP_POWER
    chances = weights / weights.sum(axis=1, keepdims=True) if stage.has_jumps else weights**0
    return np.ascontiguousarray(np.stack([chances, chances[:, ::-1]], axis=1), np.float32)


@kernel
def draw(
    sides: tuple[Side, Side],
    pairs: Array,
    jumps: Array,
    stage: Stage,
    seed: int,
    posteriors: Posteriors,
    buffers: Buffers,
    sentences: Array,
) -> None:
    """Sample new partners for the words of these sentences, and write them to `drawn`."""
    for sentence in sentences:
        for side in range(2):
            _load(sides[side], side, sentence, buffers)
        lengths = _length(sides[0], sentence), _length(sides[1], sentence)
        _start_from_priors(sides, lengths, buffers)
        for level in range(sides[0].spelling.forms.shape[1]):
            _add_counts(sides, pairs, level, lengths, buffers)
        for side in range(2):
            _weigh_words(sides[side], side, lengths, stage, buffers)
            _weigh_partners(sides[side], side, lengths, stage, buffers)
        random = mix(seed, sentence)
        for step in range(2 * max(1, stage.averages)):
            random = _draw_side(step & 1, lengths, jumps, stage, random, buffers)
        if stage.averages:
            _read_off(posteriors, sentence, lengths, stage, buffers)
        for side in range(2):
            start = sides[side].words.offsets[sentence]
            for position in range(lengths[side]):
                sides[side].drawn[start + position] = buffers.partners[side, position]


@inlined
def _length(side: Side, sentence: int) -> int:
    return int(side.words.offsets[sentence + 1] - side.words.offsets[sentence])


@inlined
def _load(state: Side, side: int, sentence: int, buffers: Buffers) -> None:
    start = state.words.offsets[sentence]
    for position in range(_length(state, sentence)):
        buffers.words[side, position] = state.words.values[start + position]
        buffers.partners[side, position] = state.partners[start + position]


@inlined
def _start_from_priors(
    sides: tuple[Side, Side], lengths: tuple[int, int], buffers: Buffers
) -> None:
    for i in range(lengths[0]):
        own = sides[0].spelling.bigrams[buffers.words[0, i]]
        for j in range(lengths[1]):
            alike = likeness(own, sides[1].spelling.bigrams[buffers.words[1, j]])
            buffers.chances[0, i, j] = buffers.chances[1, j, i] = WORD_PRIOR + COGNATE_PRIOR * alike


@inlined
def _add_counts(
    sides: tuple[Side, Side], pairs: Array, level: int, lengths: tuple[int, int], buffers: Buffers
) -> None:
    """Add one part of the mixture to `chances`: that of words at level 0, or of a kind of stem."""
    forms, scales, levels = buffers.forms, buffers.scales, sides[0].spelling.forms.shape[1]
    rarity = buffers.rarity
    weight = (1 - WORD_WEIGHT) / (levels - 1) if level else WORD_WEIGHT
    for side in range(2):
        generated = sides[side].generated
        for position in range(lengths[side]):
            word = buffers.words[side, position]
            form = forms[side, position] = sides[side].spelling.forms[word, level]
            # `appeals` will divide by the word's total, where a stem's count needs the stem's.
            ratio = (generated[word] + PARTNER_PRIOR) / (generated[form] + PARTNER_PRIOR)
            scales[side, position] = weight * ratio
            rarity[side, position] = STEM_COUNT / (STEM_COUNT + generated[word]) if level else 1
    for i in range(lengths[0]):
        for j in range(lengths[1]):
            prefetch(pairs, home_slot(pair_key(forms[0, i], forms[1, j]), len(pairs)))
    for i in range(lengths[0]):
        for j in range(lengths[1]):
            pair = pairs[slot_of_pair(pairs, pair_key(forms[0, i], forms[1, j]))]
            if pair.count[0] or pair.count[1]:
                of_i, of_j = buffers.partners[0, i], buffers.partners[1, j]
                one = pair.count[0] - (of_i != NO_PARTNER and forms[1, of_i] == forms[1, j])
                two = pair.count[1] - (of_j != NO_PARTNER and forms[0, of_j] == forms[0, i])
                share = max(rarity[0, i], rarity[1, j])
                buffers.chances[0, i, j] += share * scales[1, j] * (one + REVERSE_WEIGHT * two)
                buffers.chances[1, j, i] += share * scales[0, i] * (two + REVERSE_WEIGHT * one)


@inlined
def _weigh_words(
    state: Side, side: int, lengths: tuple[int, int], stage: Stage, buffers: Buffers
) -> None:
    """Fill in each word's chance of having no partner."""
    size = lengths[1 - side]
    for position in range(lengths[side]):
        old, chances = buffers.partners[side, position], buffers.chances[side, position]
        alone = state.unlinked[buffers.words[side, position]] - (old == NO_PARTNER)
        chance = NO_PARTNER_PRIOR * (alone + WORD_PRIOR) / (state.unlinked[-1] + PARTNER_PRIOR)
        chances[size] = chance if stage.has_jumps else chance * size
        for partner in range(size + 1 if stage.averages else 0):
            buffers.sums[side, position, partner] = 0


@inlined
def _weigh_partners(
    state: Side, side: int, lengths: tuple[int, int], stage: Stage, buffers: Buffers
) -> None:
    """Fill `appeals`: how readily each word of this side takes one more partner."""
    fertility, prior = buffers.fertility[side], FERTILITY_PRIOR / len(state.partners)
    for position in range(lengths[side]):
        fertility[position] = 0
    for position in range(lengths[1 - side]):
        if buffers.partners[1 - side, position] != NO_PARTNER:
            fertility[buffers.partners[1 - side, position]] += 1
    for position in range(lengths[side]):
        word, old, higher = buffers.words[side, position], fertility[position], 0.0
        for column in range(FERTILITIES - 1, -1, -1):
            count = state.fertilities[word, column] - (column == min(old, FERTILITIES - 1))
            chance = count + prior * (state.fertilities[-1, column] + 1)
            odds, higher = higher / chance if stage.has_fertility else 1.0, chance
            generated = state.generated[word] - old + column
            buffers.appeals[side, position, column] = odds / (generated + PARTNER_PRIOR)
        _change_fertility(buffers, side, position, 0)


@inlined
def _change_fertility(buffers: Buffers, side: int, position: int, change: int) -> None:
    if position != NO_PARTNER:
        buffers.fertility[side, position] += change
        column = min(buffers.fertility[side, position], FERTILITIES - 1)
        buffers.appeal[side, position] = buffers.appeals[side, position, column]


@inlined
def _draw_side(
    side: int, lengths: tuple[int, int], jumps: Array, stage: Stage, random: int, buffers: Buffers
) -> int:
    """Sample a partner for each word of one side, and return the random generator's state."""
    size, partners, running = lengths[1 - side], buffers.partners[side], buffers.running
    following, last = size, -1
    for position in range(lengths[side] - 1, -1, -1):
        buffers.following[position] = following
        following = following if partners[position] == NO_PARTNER else partners[position]
    for position in range(lengths[side]):
        _change_fertility(buffers, 1 - side, partners[position], -1)
        total, sums = (
            _add_up(side, position, last, size, jumps, buffers),
            buffers.sums[side, position],
        )
        for partner in range(size + 1 if stage.averages else 0):
            sums[partner] += (running[partner + 1] - running[partner]) / total
        random, chosen = mix(random, 0), 0
        mark = np.float32((random >> 20 & 0xFFFFFF) / 0x1000000) * total
        for partner in range(size):
            chosen += running[partner + 1] <= mark
        partners[position], last = (chosen, chosen) if chosen < size else (NO_PARTNER, last)
        _change_fertility(buffers, 1 - side, partners[position], 1)
    return random


@inlined
def _add_up(
    side: int, position: int, last: int, size: int, jumps: Array, buffers: Buffers
) -> np.float32:
    """Fills `running` for one word. `last` is the partner of the word before it."""
    middle, following = jumps.shape[2] // 2, buffers.following[position]
    towards, onwards = jumps[side, 0, middle - last :], jumps[side, 1, middle - following :]
    chances, appeal = buffers.chances[side, position], buffers.appeal[1 - side]
    returns, total = buffers.partners[1 - side], np.float32(0)
    for partner in range(size):
        chance = chances[partner] * appeal[partner] * (towards[partner] * onwards[partner])
        total += chance * np.float32(AGREEMENT if returns[partner] == position else 1.0)
        buffers.running[partner + 1] = total
    total += chances[size] * towards[following]
    buffers.running[size + 1] = total
    return np.float32(total)


@inlined
def _read_off(
    posteriors: Posteriors, sentence: int, lengths: tuple[int, int], stage: Stage, buffers: Buffers
) -> None:
    """Give each word the partner that is likeliest, over both directions and all chains."""
    sums, best = posteriors.sums, buffers.scales
    least = MIN_POSTERIOR * min(1.0, 2 * SHORT_SENTENCE / (lengths[0] + lengths[1])) ** LENGTH_POWER
    for side in range(2):
        for position in range(lengths[side]):
            buffers.partners[side, position] = NO_PARTNER
            best[side, position] = least * posteriors.chains
    for i in range(lengths[0]):
        for j in range(lengths[1]):
            total = (buffers.sums[0, i, j] + buffers.sums[1, j, i]) / (2 * stage.averages)
            if len(sums.values):
                cell = sums.offsets[sentence] + i * lengths[1] + j
                total = sums.values[cell] = sums.values[cell] + total
            if total > best[0, i]:
                best[0, i], buffers.partners[0, i] = total, j
            if total > best[1, j]:
                best[1, j], buffers.partners[1, j] = total, i
