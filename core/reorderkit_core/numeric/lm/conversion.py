"""From lists of n-grams to the automaton, and back."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reorderkit_core.numeric.arrays import SENTENCE_START, Array
from reorderkit_core.numeric.hashing import find_keys, row_keys
from reorderkit_core.numeric.kernels import kernel
from reorderkit_core.numeric.lm.automaton import ENTRY, MODEL, STATE, VACANT, Automaton, home_slot
from reorderkit_core.numeric.lm.ngrams import Ngrams

SLOTS_PER_ENTRY = 1.6


class _Order(NamedTuple):
    """N-grams sorted by key, with the rows of their prefixes and suffixes one order down."""

    grams: Ngrams
    keys: Array
    prefix: Array
    suffix: Array


class _Part(NamedTuple):
    """What one order of one model adds to the automaton."""

    entries: Array
    best_extension: Array
    states: Array
    context_length: Array


def build_automaton(models: Sequence[list[Ngrams]]) -> Automaton:
    """Each model needs a unigram for the unknown word, and for every word that it uses."""
    parts: list[_Part] = []
    described = np.zeros(len(models), MODEL)
    for number, model in enumerate(models):
        described[number] = _add_model(parts, _linked(_closed(model)))
    entries, extensions, states, context_length = map(np.concatenate, zip(*parts, strict=True))
    del parts
    size, keys = int(len(entries) * SLOTS_PER_ENTRY) + 1, np.ascontiguousarray(entries["key"])
    np.bitwise_or.at(states["followers"], keys >> 32, 1 << (keys & 63))
    slots = _place(keys, size)
    table, best_extension = np.zeros(size, ENTRY), np.full(size, -np.inf, np.float32)
    table["key"] = VACANT
    table[slots], best_extension[slots] = entries, extensions
    return Automaton(table, states, described, context_length, best_extension)


def _add_model(parts: list[_Part], orders: list[_Order]) -> tuple[int, int, int, float]:
    """Add its parts, and return its MODEL record."""
    root = sum(len(part.states) for part in parts)
    nothing = np.empty(0, ENTRY), np.empty(0, np.float32)
    parts.append(_Part(*nothing, np.array([(0, 0, -1)], STATE), np.zeros(1, np.int8)))
    after = np.array([root])  # The state after each n-gram of the order below.
    extensions = _best_extensions(orders)
    for n, (grams, _, prefix, suffix) in enumerate(orders, 1):
        is_state = np.zeros(len(prefix), bool)
        if n < len(orders):
            is_state[orders[n].prefix] = True
            is_state |= grams.backoff != 0
        key = after[prefix] << 32 | grams.words[:, -1]
        after = after[suffix]
        states = _records(STATE, 0, grams.backoff[is_state], after[is_state])
        after[is_state] = sum(len(part.states) for part in parts) + np.arange(len(states))
        entries = _records(ENTRY, key, grams.log_probability, after)
        parts.append(_Part(entries, extensions[n - 1], states, np.full(len(states), n, np.int8)))
        if n == 1:
            start = np.append(after[grams.words[:, 0] == SENTENCE_START], root)[0]
    most_backoff = sum(order.grams.backoff.max(initial=0) for order in orders[:-1])
    return len(orders), root, start, most_backoff


def list_ngrams(lm: Automaton, model: int) -> list[Ngrams]:
    entries = lm.entries[lm.entries["key"] != VACANT]
    entries = entries[np.argsort(entries["key"])]
    states, contexts = lm.models["root"][[model]], np.empty((1, 0), np.int32)
    listed = []
    for n in range(1, lm.models["order"][model] + 1):
        leaving = entries[np.isin(entries["key"] >> 32, states)]
        context = np.searchsorted(states, leaving["key"] >> 32)
        words = np.column_stack([contexts[context], leaving["key"].astype(np.int32)])
        is_state = lm.context_length[leaving["next"]] == n
        backoff = np.where(is_state, lm.states["backoff"][leaving["next"]], 0)
        listed.append(Ngrams(words, leaving["log_probability"], backoff))
        order = np.argsort(leaving["next"][is_state])
        states, contexts = leaving["next"][is_state][order], words[is_state][order]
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
        known = np.sort(row_keys(closed[n - 1].words))
        for needed in (closed[n].words[:, 1:], closed[n].words[:, :-1]):
            missing = needed[find_keys(known, row_keys(needed)) < 0]
            if len(missing):
                closed[n - 1] = closed[n - 1].plus(missing, np.nan)
    return closed


def _linked(model: list[Ngrams]) -> list[_Order]:
    """Of an n-gram that is listed twice, the first stays."""
    orders: list[_Order] = []
    for unsorted in model:
        keys, rows = np.unique(row_keys(unsorted.words), return_index=True)
        grams = Ngrams(*(column[rows] for column in unsorted))
        prefix = suffix = np.zeros(len(keys), np.int32)
        if orders:
            lower = orders[-1]
            prefix = find_keys(lower.keys, row_keys(grams.words[:, :-1])).astype(np.int32)
            suffix = find_keys(lower.keys, row_keys(grams.words[:, 1:])).astype(np.int32)
            backed_off = lower.grams.backoff[prefix] + lower.grams.log_probability[suffix]
            np.copyto(grams.log_probability, backed_off, where=np.isnan(grams.log_probability))
        orders.append(_Order(grams, keys, prefix, suffix))
    return orders


def _best_extensions(orders: list[_Order]) -> list[Array]:
    best = [np.full(len(order.keys), -np.inf, np.float32) for order in orders]
    for n in range(len(orders) - 1, 0, -1):
        longer = np.maximum(best[n], orders[n].grams.log_probability, dtype=np.float32)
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
