"""Muon (Jordan et al. 2024): momentum, made orthogonal. It learns in fewer passes than Adam.

PyTorch's own always works in bfloat16, which is slow on a processor that lacks it.
"""

from collections.abc import Sequence

import torch
from torch import Tensor

from reorderkit_transformer.network import has_bfloat16

MOMENTUM = 0.95
_STEPS, _QUINTIC = 5, (3.4445, -4.775, 2.0315)
"""Of the Newton-Schulz iteration, which draws all singular values towards 1."""


class Muon:
    """Matrices of one shape are moved together."""

    def __init__(self, matrices: Sequence[Tensor], decay: float) -> None:
        shapes = dict.fromkeys(matrix.shape for matrix in matrices)
        self._groups = [[m for m in matrices if m.shape == shape] for shape in shapes]
        self._decay = decay
        self.momenta = [torch.zeros_like(torch.stack(group).detach()) for group in self._groups]

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for group, momentum in zip(self._groups, self.momenta, strict=True):
            gradient = torch.stack([torch.as_tensor(matrix.grad) for matrix in group])
            ahead = gradient.lerp_(momentum.lerp_(gradient, 1 - MOMENTUM), MOMENTUM)
            rows, columns = ahead.shape[1:]
            moves = orthogonal(ahead.mT).mT if rows > columns else orthogonal(ahead)
            for matrix, move in zip(group, moves, strict=True):
                matrix.mul_(1 - rate * self._decay)
                matrix.add_(move, alpha=-rate * max(1, rows / columns) ** 0.5)


def orthogonal(wide: Tensor) -> Tensor:
    """[matrix, row, column], with no more rows than columns."""
    wide = wide.bfloat16() if wide.is_cpu and has_bfloat16() else wide
    wide, (a, b, c) = wide / (wide.norm(dim=(1, 2), keepdim=True) + 1e-7), _QUINTIC
    for _ in range(_STEPS):
        gram = wide @ wide.mT
        wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), wide, beta=a)
    return wide
