"""Writing many numbers and words as text, which takes Python longer than working them out."""

from collections.abc import Iterable

import numpy as np

from reorderkit_core import Array, Ragged
from reorderkit_core.numeric.kernels import inlined, kernel

_DECIMALS = 5
_WIDEST = 32
_MINUS, _POINT, _ZERO, _EXPONENT, _SPACE, _NEWLINE = b"-.0e \n"


def labelled_rows(values: Array, labels: Ragged) -> list[str]:
    """Each row's finite numbers, to five decimals, each after the bytes of its column's label."""
    return _write_rows(values, labels).tobytes().decode().split("\n")[:-1]


def number_rows(values: Array, digits: int) -> list[bytes]:
    """Each row's finite numbers, to so many significant digits, with spaces between them."""
    text = _write_significant(np.ascontiguousarray(values, np.float64), digits)
    return text.tobytes().split(b"\n")[:-1]


def spellings(words: Iterable[str]) -> Ragged:
    encoded = [word.encode() for word in words]
    lengths = np.fromiter(map(len, encoded), np.int64)
    return Ragged.cut(np.frombuffer(bytearray().join(encoded), np.uint8), lengths)


def word_rows(rows: Ragged, spelling: Ragged) -> list[bytes]:
    """Each row's words, with spaces between them. A negative one counts from the end."""
    words = (rows.values % spelling.size).astype(np.int64)
    size = int((spelling.offsets[words + 1] - spelling.offsets[words]).sum())
    text = np.empty(size + len(words) + rows.size, np.uint8)
    end = _write_words(text, Ragged(words, rows.offsets), spelling)
    return text[:end].tobytes().split(b"\n")[:-1]


@kernel
def _write_words(text: Array, rows: Ragged, spelling: Ragged) -> int:
    at = 0
    for row in range(len(rows.offsets) - 1):
        for position in range(rows.offsets[row], rows.offsets[row + 1]):
            if position > rows.offsets[row]:
                text[at], at = _SPACE, at + 1
            word = rows.values[position]
            for byte in range(spelling.offsets[word], spelling.offsets[word + 1]):
                text[at], at = spelling.values[byte], at + 1
        text[at], at = _NEWLINE, at + 1
    return at


@kernel
def _write_significant(values: Array, digits: int) -> Array:
    text, at = np.empty(values.size * _WIDEST, np.uint8), 0
    for row in range(len(values)):
        for column, value in enumerate(values[row]):
            size = min(max(abs(value), 1e-290), 1e290)
            exponent = int(np.floor(np.log10(size))) if value else 0
            mantissa = int(size * 10.0 ** (digits - 1 - exponent) + 0.5) if value else 0
            is_plain = -4 <= exponent < digits
            decimals = digits - 1 - exponent * is_plain
            while decimals > 0 and mantissa % 10 == 0:
                mantissa, decimals = mantissa // 10, decimals - 1
            if value < 0:
                text[at], at = _MINUS, at + 1
            at = _write_digits(text, at, mantissa, decimals)
            if not is_plain:
                text[at], text[at + 1] = _EXPONENT, _MINUS
                at = _write_digits(text, at + 1 + (exponent < 0), abs(exponent), 0)
            text[at], at = _SPACE if column + 1 < values.shape[1] else _NEWLINE, at + 1
    return text[:at]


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
