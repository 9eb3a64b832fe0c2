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
    """Run PyTorch on `count` threads inside a `with` block, instead of on every core.

    Rounding depends on the number of threads. With a fixed number, training gives the same weights
    for any `--jobs`.
    """
    import torch

    usual = torch.get_num_threads()
    torch.set_num_threads(count)
    try:
        yield
    finally:
        torch.set_num_threads(usual)


def has_bfloat16() -> bool:
    """Return whether the processor has instructions for multiplying bfloat16 numbers.

    Without those instructions, bfloat16 is slower than float32.
    """
    import torch

    return bool(torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported())


def move_average(average: "Module", towards: "Module", share: float) -> None:
    """Update `average`, a copy of a network that holds a running average of its parameters.

    Each parameter moves the fraction `share` of the way to its value in the network `towards`.
    """
    for averaged, other in zip(average.parameters(), towards.parameters(), strict=True):
        averaged.data.lerp_(other.data, share)


class Muon:
    """An optimiser for weight matrices that orthogonalises the momentum (Jordan et al. 2024).

    It needs fewer passes over the data than Adam. PyTorch's own Muon always computes in bfloat16,
    which is slow on a processor without instructions for it. `decay` is the weight decay.
    """

    def __init__(self, matrices: Sequence["Tensor"], decay: float) -> None:
        shapes = dict.fromkeys(matrix.shape for matrix in matrices)
        self._groups = [[m for m in matrices if m.shape == shape] for shape in shapes]
        self._decay = decay
        self.momenta = [group[0].new_zeros(len(group), *group[0].shape) for group in self._groups]

    def step(self, rate: float) -> None:
        """Update each matrix from its gradient, with the learning rate `rate`.

        Matrices of the same shape are processed together.
        """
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
