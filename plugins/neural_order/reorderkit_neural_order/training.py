"""Fitting the network. A running average of its weights is what is scored and kept."""

import copy
import logging
import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from reorderkit_core import Array, Muon, Ragged, has_bfloat16, move_average
from reorderkit_neural_order.inputs import SPELLED
from reorderkit_neural_order.network import KEEP, NEITHER, SWAP, Network
from reorderkit_neural_order.targets import UNLINKED, UNSURE
from reorderkit_neural_order.words import choices_of

ADAM_RATE, MUON_RATE, EMBEDDING_RATE, DECAY = 0.008, 0.015, 0.012, 0.05
"""Muon moves the inner matrices, and Adam the rest."""
BATCH_WORDS = 1000
WORD_DROPOUT = 0.1
"""So often a word's spelling is hidden, and as often again only its identity."""
PAIR_WEIGHT = 2.0
"""Of all a word's pairs, against one boundary."""
WORD_WEIGHT = 0.5
"""Of the choice of one target word, likewise."""
HELD_OUT, MOST_HELD_OUT = 0.05, 1000
PATIENCE = 2
AVERAGED = 0.1
"""The average remembers about this share of the steps so far."""
_AVERAGE_EVERY = 8

log = logging.getLogger("reorderkit")


class Lessons(NamedTuple):
    inputs: Ragged
    """[word, input], by sentence."""
    encoded: Array | None
    places: Array
    steps: Ragged
    brought: Ragged | None
    """The target words of each source word."""


def train(network: Network, lessons: Lessons, epochs: int, random: np.random.Generator) -> Network:
    rows = random.permutation(lessons.inputs.size)
    held_out, rows = np.split(rows, [min(MOST_HELD_OUT, int(HELD_OUT * len(rows)))])
    checks = _batches(held_out if len(held_out) else rows, lessons)
    embedding = network.embedding.weight
    dense = [parameter for parameter in network.parameters() if parameter is not embedding]
    matrices = network.inner_matrices()
    rest = [parameter for parameter in dense if all(parameter is not m for m in matrices)]
    muon = Muon(matrices, DECAY)
    adams = {
        torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=DECAY, fused=True): ADAM_RATE,
        torch.optim.SparseAdam([embedding]): EMBEDDING_RATE,
    }
    average, best = copy.deepcopy(network), copy.deepcopy(network)
    losses, step = list[float](), 0
    for epoch in range(epochs):
        batches = _batches(random.permutation(rows), lessons)
        for done, number in enumerate(random.permutation(len(batches))):
            left = 1 - (epoch + done / len(batches)) / epochs
            step += 1
            network.zero_grad()
            with torch.autocast("cpu", torch.bfloat16, embedding.is_cpu and has_bfloat16()):
                loss = _loss(network.train(), lessons, batches[number])
            torch.autograd.backward(loss / BATCH_WORDS)
            torch.nn.utils.clip_grad_norm_(dense, 1.0)
            share = min(1, step / 20, 0.02 + left)
            for adam, rate in adams.items():
                adam.param_groups[0]["lr"] = share * rate
                adam.step()
            muon.step(share * MUON_RATE)
            if step % _AVERAGE_EVERY == 0 or done == len(batches) - 1:
                move_average(average, network, min(1, _AVERAGE_EVERY / (AVERAGED * step)))
        with torch.no_grad():
            total = sum(float(_loss(average.eval(), lessons, batch)) for batch in checks)
        losses.append(total / lessons.inputs.lengths[np.concatenate(checks)].sum())
        log.info(
            f"Training neural_order, pass {epoch + 1} of at most {epochs}: loss {losses[-1]:.3f}"
        )
        if np.argmin(losses) == epoch:
            move_average(best, average, 1)
        elif np.argmin(losses) + PATIENCE <= epoch:
            break
    return best


def _batches(rows: Array, lessons: Lessons) -> list[Array]:
    """Each has sentences of one length, so nothing is padded."""
    lengths = lessons.inputs.lengths[rows]
    alike = (rows[lengths == length] for length in np.unique(lengths))
    return [
        batch
        for rows, length in zip(alike, np.unique(lengths), strict=True)
        for batch in np.array_split(
            rows, min(len(rows), math.ceil(len(rows) * length / BATCH_WORDS))
        )
    ]


def _loss(network: Network, lessons: Lessons, rows: Array) -> Tensor:
    device, starts = network.ends.device, lessons.inputs.offsets[rows]
    length = int(lessons.inputs.offsets[rows[0] + 1] - starts[0])
    words = (starts[:, None] + np.arange(length)).ravel()
    inputs = torch.as_tensor(lessons.inputs.values[words], device=device)
    if network.training:
        draws = torch.rand(len(inputs), 1, device=device)
        inputs[:, :1] *= draws > 2 * WORD_DROPOUT
        inputs[:, :SPELLED] *= draws > WORD_DROPOUT
    encoded = (
        None
        if lessons.encoded is None
        else torch.as_tensor(lessons.encoded[words], device=device).float()
    )
    read = network.read(inputs, encoded)
    states = network.states(read.view(len(rows), length, -1))
    jumps, pairs = network(states)

    steps = lessons.steps.take(rows)
    wanted = np.zeros(jumps.shape, np.float32)
    np.add.at(wanted, (steps.row_of_value, *steps.values[:, :2].T.astype(int)), steps.values[:, 2])
    first, second = np.triu_indices(length, 1)
    places = lessons.places[words].reshape(len(rows), length)
    one, two = places[:, first], places[:, second]
    order = np.where(one < two, KEEP, SWAP)
    order[(one == two) | (one == UNLINKED) | (two == UNLINKED)] = NEITHER
    shares = np.zeros(pairs.shape, np.float32)
    weight = (one != UNSURE) * (two != UNSURE) * (2 * PAIR_WEIGHT / length)
    shares[np.arange(len(rows))[:, None], first, second, order] = weight
    both = ((jumps, wanted), (pairs, shares))
    sums = [(losses * torch.as_tensor(x, device=device)).sum() for losses, x in both]
    if network.words is not None and lessons.brought is not None:
        choices = choices_of(lessons.brought.take(words))
        word, previous, chosen = (torch.as_tensor(column, device=device) for column in choices)
        contexts = network.words.contexts(network.dropout(read), network.dropout(states))
        found = network.words(contexts.index_select(0, word), previous)
        sums.append(WORD_WEIGHT * found.gather(1, chosen[:, None].long()).float().sum())
    return -torch.stack(sums).sum()
