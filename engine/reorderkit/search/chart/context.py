"""The language model's state for a block whose left neighbour is not yet known.

A state is a few integers: the automaton's state after the block, and the block's first words for
as long as a word to their left could still change their probability (Heafield et al. 2011). Those
words get an estimate for now, halfway between their score as they stand and in their best context,
and are scored again when the block gets a left neighbour.
A block is closed once it has a word past them, or stands at the start of the sentence.

States lie in flat arrays, and each function takes the index at which one starts.
"""

import numpy as np

from reorderkit_core import Array
from reorderkit_core.numeric.hashing import mix
from reorderkit_core.numeric.kernels import inlined
from reorderkit_core.numeric.lm.automaton import Automaton, look_up
from reorderkit_core.numeric.lm.ceilings import NO_WORD

_RIGHT, _CLOSED, _COUNT, _WORDS = range(4)


def state_size(lm: Automaton) -> int:
    return _WORDS + int(lm.models["order"].max()) - 1


@inlined
def begin(states: Array, at: int, lm: Automaton, model: int, at_start: bool) -> None:
    """The state of no words."""
    header = lm.models[model]
    states[at + _RIGHT] = header.start if at_start else header.root
    states[at + _CLOSED], states[at + _COUNT] = at_start or header.order == 1, 0


@inlined
def add_word(states: Array, at: int, lm: Automaton, model: int, word: int) -> tuple[float, float]:
    """The word's log-probability, and how much of that is only an estimate."""
    state, count = states[at + _RIGHT], states[at + _COUNT]
    paid, slot = look_up(lm, state, word)
    entry = lm.entries[slot]
    score, states[at + _RIGHT] = paid + entry.log_probability, entry.next
    if not states[at + _CLOSED]:
        is_whole = entry.key >> 32 == state and lm.context_length[state] == count
        if is_whole and lm.best_extension[slot] > -np.inf:
            states[at + _WORDS + count], states[at + _COUNT] = entry.key & 0xFFFFFFFF, count + 1
            states[at + _CLOSED] = count + 2 == lm.models[model].order
            estimate = score + (lm.best_extension[slot] - entry.log_probability) / 2
            return estimate, estimate
        states[at + _CLOSED] = True
    return score, 0.0


@inlined
def add_block(
    states: Array, at: int, lm: Automaton, model: int, blocks: Array, block_at: int
) -> tuple[float, float]:
    """Append a block. Like `add_word`, but the score replaces the block's own estimate."""
    total = estimate = 0.0
    count = blocks[block_at + _COUNT]
    for index in range(count):
        score, estimated = add_word(states, at, lm, model, blocks[block_at + _WORDS + index])
        total, estimate = total + score, estimate + estimated
    if blocks[block_at + _CLOSED]:
        # The block's next word ends no longer n-gram, so it backs off from every longer context.
        state = states[at + _RIGHT]
        while lm.context_length[state] > count:
            total, state = total + lm.states[state].backoff, lm.states[state].shorter
        states[at + _RIGHT], states[at + _CLOSED] = blocks[block_at + _RIGHT], True
    return total, estimate


@inlined
def first_word(states: Array, at: int) -> int:
    """NO_WORD if no word to its left could change its probability."""
    return int(states[at + _WORDS]) if states[at + _COUNT] else NO_WORD


@inlined
def right_state(states: Array, at: int) -> int:
    return int(states[at + _RIGHT])


@inlined
def state_key(key: int, states: Array, at: int) -> int:
    for index in range(_WORDS + states[at + _COUNT]):
        key = mix(key, states[at + index])
    return key
