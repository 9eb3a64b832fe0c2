"""For plugins that train with PyTorch. It is imported only when one of these is used."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from torch import Tensor
    from torch.nn import Module

_MOMENTUM = 0.95
_STEPS, _QUINTIC = 5, (3.4445, -4.775, 2.0315)
"""Of the Newton-Schulz iteration, which draws all singular values towards 1."""


@contextlib.contextmanager
def torch_threads(count: int) -> Iterator[None]:
    """Run PyTorch on so many threads, and not on every core.

    Rounding depends on their number. With a fixed one, weights are the same for any `--jobs`.
    """
    import torch

    usual = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(usual)


def has_bfloat16() -> bool:
    """Whether the processor multiplies it itself. Elsewhere it is slower than float32."""
    import torch

    return bool(torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported())


def move_average(average: "Module", towards: "Module", share: float) -> None:
    """Move a copy of a network this share of the way to it, for a running average."""
    for averaged, other in zip(average.parameters(), towards.parameters(), strict=True):
        averaged.data.lerp_(other.data, share)


class Muon:
    """An optimiser for matrices: momentum, made orthogonal (Jordan et al. 2024).

    It learns in fewer passes than Adam. PyTorch's own always works in bfloat16, which is slow on a
    processor that lacks it.
    """

    def __init__(self, matrices: Sequence["Tensor"], decay: float) -> None:
        shapes = dict.fromkeys(matrix.shape for matrix in matrices)
        self._groups = [[m for m in matrices if m.shape == shape] for shape in shapes]
        self._decay = decay
        self.momenta = [group[0].new_zeros(len(group), *group[0].shape) for group in self._groups]

    def step(self, rate: float) -> None:
        """Move each matrix by its gradient. Those of one shape are worked on together."""
        import torch

        for group, momentum in zip(self._groups, self.momenta, strict=True):
            gradient = torch.stack([torch.as_tensor(matrix.grad) for matrix in group])
            ahead = gradient.lerp_(momentum.lerp_(gradient, 1 - _MOMENTUM), _MOMENTUM)
            rows, columns = ahead.shape[1:]
            moves = _orthogonal(ahead.mT).mT if rows > columns else _orthogonal(ahead)
            for matrix, move in zip(group, moves, strict=True):
                matrix.data.mul_(1 - rate * self._decay)
                matrix.data.add_(move, alpha=-rate * max(1, rows / columns) ** 0.5)


def _orthogonal(wide: "Tensor") -> "Tensor":
    """[matrix, row, column], with no more rows than columns."""
    wide = wide.bfloat16() if wide.is_cpu and has_bfloat16() else wide
    wide, (a, b, c) = wide / (wide.norm(dim=(1, 2), keepdim=True) + 1e-7), _QUINTIC
    for _ in range(_STEPS):
        gram = wide @ wide.mT
        wide = wide.baddbmm(gram.baddbmm(gram, gram, beta=b, alpha=c), wide, beta=a)
    return wide
