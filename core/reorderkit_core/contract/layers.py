"""Layers: what can be read at a word's position, beside the word itself."""

from collections.abc import Callable
from typing import Literal

import attrs

WordLayer = Literal["word", "class", "tag"]
"""What to read at a position in a sentence: the word itself, its word class, or its tag."""


@attrs.frozen
class Layer:
    """A value that a plugin computes from each word's spelling, such as the word's ending.

    A `Slot` can read this layer in place of the word, its class or its tag.
    """

    name: str
    """The layer's name in the printed name of a template."""
    compute: Callable[[str], str] = attrs.field(eq=False)
    """The function from a word to its value."""

    def __str__(self) -> str:
        return self.name
