"""Layers: what can be read at a word's position, beside the word itself."""

import functools
import hashlib
from collections.abc import Callable, Collection
from typing import Literal

import attrs

from reorderkit_core.description import Need

WordLayer = Literal["word", "class", "tag"]

_spellings: dict[int, str] = {}


@attrs.frozen
class Layer:
    """A layer that a plugin computes from each word's spelling, such as its ending."""

    name: str
    compute: Callable[[str], str] = attrs.field(eq=False)

    def __str__(self) -> str:
        return self.name


def needs_of(layers: Collection[WordLayer]) -> tuple[Need, ...]:
    """What reading these layers on both sides needs. Classes stand in for the target's tags."""
    if "tag" in layers:
        return ("classes", "trees")
    return ("classes",) if "class" in layers else ()


@functools.cache
def symbol(name: str) -> int:
    """The number of a tag, a label or a computed value. It is the same in every run."""
    digest = hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest()
    number = int.from_bytes(digest, "little", signed=True)
    _spellings[number] = name
    return number


def spell_symbol(number: int) -> str:
    return _spellings.get(number, str(number))
