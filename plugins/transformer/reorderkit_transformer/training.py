"""Fitting the network. A running average of its weights is what is scored and kept."""

import copy
import logging
import os
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from reorderkit_core import Array, Muon, Ragged, has_bfloat16, move_average
from reorderkit_transformer.network import Network
from reorderkit_transformer.pieces import END, FORWARD, PAD, UNKNOWN, padded, turned

ADAM_RATE, MUON_RATE, DECAY, WARM_UP = 0.004, 0.01, 0.1, 100
"""Muon moves the layers' matrices, and AdamW the rest."""
BATCH_PIECES = 2000
"""Of both sides."""
SMOOTHING = 0.1
HIDDEN = 0.1
"""The share of the decoder's inputs that is hidden from it, so that it reads the source."""
HELD_OUT, MOST_HELD_OUT = 0.02, 500
PATIENCE, TOLERANCE = 3, 0.03
"""It stops after so many passes whose loss is so far above the least. BLEU gains for longer."""
AVERAGED = 0.1
"""The average remembers about this share of the steps so far."""
_AVERAGE_EVERY = 16
_CHECKPOINT = "transformer.npz"

log = logging.getLogger("reorderkit")


class Pairs(NamedTuple):
    source: Ragged
    target: Ragged


def train(
    network: Network, pairs: Pairs, epochs: int, backward: bool, seed: int, folder: Path | None
) -> Network:
    """Each pass has a seed of its own, so a run that goes on from `folder` ends the same."""
    rows = np.random.default_rng(seed).permutation(pairs.source.size)
    held_out, rows = np.split(rows, [min(MOST_HELD_OUT, int(HELD_OUT * len(rows)))])
    checks = _batches(held_out if len(held_out) else rows, pairs)
    matrices = [layer.weight for layer in network.modules() if isinstance(layer, torch.nn.Linear)]
    rest = [p for p in network.parameters() if all(p is not matrix for matrix in matrices)]
    adam = torch.optim.AdamW(rest, ADAM_RATE, (0.9, 0.98), weight_decay=DECAY, fused=True)
    muon = Muon(matrices, DECAY)
    average, best = copy.deepcopy(network).eval(), copy.deepcopy(network).eval()
    for parameter in network.parameters():
        parameter.grad = torch.zeros_like(parameter)
    _step(network, adam, muon, 0)
    state, losses = [*_state(adam, network, average, best), *muon.momenta], list[float]()
    if folder and (folder / _CHECKPOINT).is_file():
        losses = _restore(folder / _CHECKPOINT, state)
    while len(losses) < epochs and (
        not losses or min(losses[-PATIENCE:]) <= min(losses) + TOLERANCE
    ):
        epoch, random = len(losses), np.random.default_rng([seed, len(losses)])
        torch.manual_seed(int(random.integers(2**62)))
        batches = _batches(random.permutation(rows), pairs)
        warm_up = min(WARM_UP, epochs * len(batches) // 5 + 1)
        for step, number in enumerate(random.permutation(len(batches)), epoch * len(batches) + 1):
            batch = batches[number]
            # A pair changes its direction from one pass to the next.
            _add_gradient(*_logits(network, pairs, batch, backward & ((batch + epoch) % 2 == 1)))
            left = 1 - step / (epochs * len(batches))
            _step(network, adam, muon, min(step / warm_up, 0.02 + left))
            if step % _AVERAGE_EVERY == 0 or step % len(batches) == 0:
                move_average(average, network, min(1, _AVERAGE_EVERY / (AVERAGED * step)))
        with torch.no_grad():
            answers = (
                _logits(average, pairs, batch, backward & (batch % 2 == 1)) for batch in checks
            )
            each = [
                functional.cross_entropy(logits.float(), wanted, reduction="none")
                for logits, wanted in answers
            ]
        losses.append(float(torch.cat(each).mean()))
        log.info(
            f"Training transformer, pass {epoch + 1} of at most {epochs}: loss {losses[-1]:.3f}"
        )
        if losses[-1] <= min(losses) + TOLERANCE:
            move_average(best, average, 1)
        if folder:
            _save(folder / _CHECKPOINT, state, losses)
    return best


def _step(network: Network, adam: torch.optim.Optimizer, muon: Muon, share: float) -> None:
    """At this share of the full rates."""
    has_foreach = network.embedding.weight.device.type != "mps"
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, foreach=has_foreach)
    adam.param_groups[0]["lr"] = share * ADAM_RATE
    adam.step()
    muon.step(share * MUON_RATE)
    network.zero_grad()


def _add_gradient(logits: Tensor, wanted: Tensor) -> None:
    """Of the smoothed cross-entropy. Written out, it needs one such large array and not six."""
    slopes = logits.detach().softmax(1).sub_(SMOOTHING / logits.shape[1])
    slopes[torch.arange(len(wanted)), wanted] -= 1 - SMOOTHING
    torch.autograd.backward(logits, slopes.div_(BATCH_PIECES))


def _logits(network: Network, pairs: Pairs, rows: Array, is_turned: Array) -> tuple[Tensor, Tensor]:
    """For each piece of the targets, with that piece."""
    device, target = network.embedding.weight.device, turned(pairs.target.take(rows), is_turned)
    tables = (
        padded(pairs.source.take(rows), last=END),
        padded(target, FORWARD + is_turned),
        padded(target, last=END),
    )
    source, inputs, wanted = (torch.as_tensor(table, device=device) for table in tables)
    if network.training:
        inputs[:, 1:][torch.rand(inputs[:, 1:].shape, device=device) < HIDDEN] = UNKNOWN
    positions, is_piece = torch.arange(inputs.shape[1], device=device), wanted != PAD
    with torch.autocast("cpu", torch.bfloat16, device.type == "cpu" and has_bfloat16()):
        states, _ = network.decode(
            network.encode(source), inputs, positions, positions <= positions[:, None]
        )
        return network.logits(states[is_piece]), wanted[is_piece]


def _batches(rows: Array, pairs: Pairs) -> list[Array]:
    """Of pairs with like lengths."""
    source, target = (side.lengths[rows] + 1 for side in pairs)
    order = np.lexsort((target, source // 2))
    batch = np.cumsum((source + target)[order]) // BATCH_PIECES
    return np.split(rows[order], np.flatnonzero(np.diff(batch)) + 1)


def _state(optimizer: torch.optim.Optimizer, *networks: Network) -> list[Tensor]:
    """All that training changes. The optimizer must have made a step."""
    moments = [tensor for state in optimizer.state.values() for tensor in state.values()]
    return [*moments, *(tensor.data for network in networks for tensor in network.parameters())]


def _save(path: Path, state: list[Tensor], losses: list[float]) -> None:
    draft = path.with_suffix(".draft.npz")
    np.savez(draft, *(tensor.cpu().numpy() for tensor in state), losses=losses)
    os.replace(draft, path)


def _restore(path: Path, state: list[Tensor]) -> list[float]:
    """Returns the loss after each finished pass. A damaged file leaves the state as it is."""
    try:
        with path.open("rb") as file, np.load(file) as stored:
            arrays = [stored[f"arr_{number}"] for number in range(len(state))]
            losses = list(stored["losses"])
    except (zipfile.BadZipFile, EOFError, KeyError, ValueError, OSError):
        log.warning("the transformer's checkpoint is damaged, so its training starts again.")
        return []
    for tensor, array in zip(state, arrays, strict=True):
        tensor.copy_(torch.as_tensor(array))
    return losses
