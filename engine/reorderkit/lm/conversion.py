"""From lists of n-grams to the automaton, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit.lm.automaton import ENTRY, MODEL, STATE, VACANT, Automaton, home_slot
from reorderkit.lm.ngrams import Ngrams
from reorderkit_core import Array
from reorderkit_core.data import SENTENCE_START
from reorderkit_core.hashing import find_keys, row_keys
from reorderkit_core.kernels import kernel

SLOTS_PER_ENTRY = 1.6


class _Order(NamedTuple):
    """N-grams sorted by key, with the rows of their prefixes and suffixes one order down."""

    grams: Ngrams
    keys: Array
    prefix: Array
    suffix: Array


def build_automaton(models: Sequence[list[Ngrams]]) -> Automaton:
    """Each model needs a unigram for the unknown word, and for every word that it uses."""
    entries: list[Array] = []
    states: list[Array] = []
    lengths: list[Array] = []
    extensions: list[Array] = []
    described = np.zeros(len(models), MODEL)
    for number, model in enumerate(models):
        orders = _linked(_closed(model))
        root = sum(map(len, states))
        states.append(np.array([(0, 0, -1)], STATE))
        lengths.append(np.zeros(1))
        after = np.array([root])  # The state after each n-gram of the order below.
        for n, (grams, _, prefix, suffix) in enumerate(orders, 1):
            is_state = np.zeros(len(prefix), bool)
            if n < len(orders):
                is_state[orders[n].prefix] = True
                is_state |= grams.backoff != 0
            key = after[prefix] << 32 | grams.words[:, -1]
            after = after[suffix]
            states.append(_records(STATE, 0, grams.backoff[is_state], after[is_state]))
            after[is_state] = sum(map(len, states[:-1])) + np.arange(len(states[-1]))
            lengths.append(np.full(len(states[-1]), n))
            entries.append(_records(ENTRY, key, grams.log_probability, after))
            if n == 1:
                start = np.append(after[grams.words[:, 0] == SENTENCE_START], root)[0]
        extensions += _best_extensions(orders)
        most_backoff = sum(order.grams.backoff.max(initial=0) for order in orders[:-1])
        described[number] = len(orders), root, start, most_backoff

    listed, all_states = np.concatenate(entries), np.concatenate(states)
    size = int(len(listed) * SLOTS_PER_ENTRY) + 1
    slots = _place(np.ascontiguousarray(listed["key"]), size)
    table, best_extension = np.zeros(size, ENTRY), np.full(size, -np.inf, np.float32)
    table["key"] = VACANT
    table[slots], best_extension[slots] = listed, np.concatenate(extensions)
    np.bitwise_or.at(all_states["followers"], listed["key"] >> 32, 1 << (listed["key"] & 63))
    context_length = np.concatenate(lengths).astype(np.int8)
    return Automaton(table, all_states, described, context_length, best_extension)


def list_ngrams(lm: Automaton, model: int) -> list[Ngrams]:
    entries = lm.entries[lm.entries["key"] != VACANT]
    entries = entries[np.argsort(entries["key"])]
    states, contexts = lm.models["root"][[model]], np.empty((1, 0), np.int32)
    listed = []
    for n in range(1, lm.models["order"][model] + 1):
        own = entries[np.isin(entries["key"] >> 32, states)]
        context = np.searchsorted(states, own["key"] >> 32)
        words = np.column_stack([contexts[context], own["key"].astype(np.int32)])
        is_state = lm.context_length[own["next"]] == n
        backoff = np.where(is_state, lm.states["backoff"][own["next"]], 0)
        listed.append(Ngrams(words, own["log_probability"], backoff))
        order = np.argsort(own["next"][is_state])
        states, contexts = own["next"][is_state][order], words[is_state][order]
    return listed


def _records(dtype: np.dtype[np.void], *columns: Array | int) -> Array:
    records = np.empty(np.size(columns[-1]), dtype)
    for name, column in zip(dtype.names or (), columns, strict=True):
        records[name] = column
    return records


def _closed(model: list[Ngrams]) -> list[Ngrams]:
    """Add, with NaN for a probability, the prefixes and suffixes that pruning has removed."""
    closed = list(model)
    for n in range(len(model) - 1, 1, -1):
        needed = np.concatenate([closed[n].words[:, 1:], closed[n].words[:, :-1]])
        keys, first = np.unique(row_keys(needed), return_index=True)
        missing = needed[first[find_keys(np.sort(row_keys(closed[n - 1].words)), keys) < 0]]
        closed[n - 1] = closed[n - 1].plus(missing, np.nan)
    return closed


def _linked(model: list[Ngrams]) -> list[_Order]:
    orders: list[_Order] = []
    for unsorted in model:
        keys, rows = np.unique(row_keys(unsorted.words), return_index=True)
        grams = Ngrams(*(column[rows] for column in unsorted))
        prefix = suffix = np.zeros(len(keys), np.int64)
        if orders:
            lower = orders[-1]
            prefix = find_keys(lower.keys, row_keys(grams.words[:, :-1]))
            suffix = find_keys(lower.keys, row_keys(grams.words[:, 1:]))
            backed_off = lower.grams.backoff[prefix] + lower.grams.log_probability[suffix]
            np.copyto(grams.log_probability, backed_off, where=np.isnan(grams.log_probability))
        orders.append(_Order(grams, keys, prefix, suffix))
    return orders


def _best_extensions(orders: list[_Order]) -> list[Array]:
    best = [np.full(len(order.keys), -np.inf) for order in orders]
    for n in range(len(orders) - 1, 0, -1):
        longer = np.maximum(best[n], orders[n].grams.log_probability)
        np.maximum.at(best[n - 1], orders[n].suffix, longer)
    return best


@kernel
def _place(keys: Array, size: int) -> Array:
    """Linear probing. Short n-grams come first, so the commonest look-ups are the quickest."""
    taken = np.zeros(size, np.bool_)
    slots = np.empty(len(keys), np.int64)
    for row in range(len(keys)):
        slot = home_slot(keys[row], size)
        while taken[slot]:
            slot = (slot + 1) % size
        taken[slot], slots[row] = True, slot
    return slots
