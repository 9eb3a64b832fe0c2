"""Writing many numbers as text. In Python that would take longer than the search behind them."""

import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.kernels import inlined, kernel

_DECIMALS = 5
_WIDEST = 32
_MINUS, _POINT, _ZERO, _EXPONENT, _NEWLINE = b"-.0e\n"


def labelled_rows(values: Array, labels: Ragged) -> list[str]:
    """Each row's finite numbers, to five decimals, each after the bytes of its column's label."""
    return _write_rows(values, labels).tobytes().decode().split("\n")[:-1]


@kernel
def _write_rows(values: Array, labels: Ragged) -> Array:
    text, at = np.empty(values.size * _WIDEST + len(values) * (len(labels.values) + 1), np.uint8), 0
    for row in range(len(values)):
        for column in range(values.shape[1]):
            for position in range(labels.offsets[column], labels.offsets[column + 1]):
                text[at], at = labels.values[position], at + 1
            at = _write_number(text, at, values[row, column])
        text[at], at = _NEWLINE, at + 1
    return text[:at]


@inlined
def _write_number(text: Array, at: int, value: float) -> int:
    exponent = 0
    while abs(value) >= 1e12 and exponent < 400:
        value, exponent = value / 10, exponent + 1
    digits, decimals = int(min(abs(value), 1e12) * 10**_DECIMALS + 0.5), _DECIMALS
    while decimals > 0 and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    if value < 0 < digits:
        text[at], at = _MINUS, at + 1
    at = _write_digits(text, at, digits, decimals)
    if exponent:
        text[at] = _EXPONENT
        at = _write_digits(text, at + 1, exponent, 0)
    return at


@inlined
def _write_digits(text: Array, at: int, digits: int, decimals: int) -> int:
    size, rest = 1, digits // 10
    while rest > 0 or size <= decimals:
        size, rest = size + 1, rest // 10
    end = at + size + (decimals > 0)
    for position in range(end - 1, at - 1, -1):
        if decimals > 0 and position == end - 1 - decimals:
            text[position] = _POINT
        else:
            text[position], digits = _ZERO + digits % 10, digits // 10
    return end
