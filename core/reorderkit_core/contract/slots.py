"""Feature templates. The same functions read them in training and in decoding."""

import functools
from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from reorderkit_core.contract.data import Bitext, Blocks, Text
from reorderkit_core.contract.layers import Layer, WordLayer
from reorderkit_core.numeric.arrays import Keys, Positions, Ragged
from reorderkit_core.numeric.features import INSIDE, template_keys, text_positions
from reorderkit_core.numeric.hashing import span_keys
from reorderkit_core.numeric.trees import heads_and_labels


def _check_layer(slot: "Slot", _field: object, layer: object) -> None:
    if not isinstance(layer, Layer) and layer not in ("word", "class", "tag", "label"):
        raise ValueError(f"a layer is 'word', 'class', 'tag', 'label' or a Layer, not {layer!r}")
    if slot.side == "target" and (layer == "label" or slot.place == "head"):
        raise ValueError("only the source side has heads and labels")
    if layer == "label" and slot.place != "span":
        raise ValueError("a label belongs to a span")


@attrs.frozen(cache_hash=True)
class Slot:
    """One value that a template reads from an example, such as a block's first source word.

    To read something else, write a subclass that overrides `values` and `__str__`.
    """

    side: Literal["source", "target"] = attrs.field(
        validator=attrs.validators.in_(("source", "target"))
    )
    """Whether the slot reads the block's source words or its target words."""
    place: Literal["first", "last", "head", "span"] = attrs.field(
        validator=attrs.validators.in_(("first", "last", "head", "span"))
    )
    """Which words the slot reads: the block's first, last or head word, or its whole span."""
    layer: WordLayer | Literal["label"] | Layer = attrs.field(
        default="word", validator=_check_layer
    )
    """What the slot reads of those words: the word itself, its class, its tag or a `Layer`. "label"
    reads the label of the smallest subtree that covers the span."""
    block: int = attrs.field(default=0, kw_only=True, validator=attrs.validators.in_((0, 1)))
    """Which of the example's blocks the slot reads, 0 or 1. A template's printed name calls them b1
    and b2."""
    offset: int = attrs.field(default=0, kw_only=True)
    """Read the word this many positions to the right of `place`, or to the left if negative.

    A position before the sentence reads `<s>`, and a position after it reads `</s>`.
    """

    def __str__(self) -> str:
        offset = f"{self.offset:+d}" if self.offset else ""
        layer = "" if self.layer == "word" else f".{self.layer}"
        return f"b{self.block + 1}.{self.side}.{self.place}{offset}{layer}"

    def text(self, bitext: Bitext) -> Text:
        """Return the source text or the target text, according to `side`."""
        return bitext.source if self.side == "source" else bitext.target

    def span(self, blocks: Blocks) -> tuple[Positions, Positions]:
        """Return the starts and the ends of the blocks on the slot's side."""
        if self.side == "source":
            return blocks.source_start, blocks.source_end
        return blocks.target_start, blocks.target_end

    def edges(self, blocks: Blocks) -> Positions:
        """Return the position of each block's first word or last word, according to `place`."""
        start, end = self.span(blocks)
        return start if self.place == "first" else end - 1

    def values(self, bitext: Bitext, blocks: Blocks) -> Keys:
        """Return the value that the slot reads in each block.

        A value is the number of a word or a word class, or the key of a tag, a label, a `Layer`'s
        value or a whole span.
        """
        text, (start, end) = self.text(bitext), self.span(blocks)
        if self.place == "head" or self.layer == "label":
            if text.trees is None:
                raise ValueError(f"{self} reads trees: list them in the description's needs")
            place, labels = heads_and_labels(text.trees, blocks.sentence, start, end)
            if self.layer == "label":
                return labels
        elif self.place == "span":
            layer, origin = text.words.values, text.words.offsets[blocks.sentence]
            if self.layer != "word":
                layer = text.read(self.layer, np.arange(len(layer)))
            return span_keys(layer, origin + start, origin + end)
        else:
            place = self.edges(blocks)
        position, outside = text_positions(text.words.offsets, blocks.sentence, place + self.offset)
        return np.where(outside == INSIDE, text.read(self.layer, position), outside)


Template = tuple[Slot, ...]
"""Slots that are read together. Each combination of their values is one feature of a classifier.

The empty template gives every example the same feature.
"""


def slots_of(templates: Sequence[Template]) -> list[Slot]:
    """The distinct slots, in the order of the columns of `slot_values`."""
    return list(dict.fromkeys(slot for template in templates for slot in template))


def slot_values(templates: Sequence[Template], bitext: Bitext, blocks: Sequence[Blocks]) -> Keys:
    """A row for each example and a column for each distinct slot."""
    slots = slots_of(templates)
    values = np.empty((len(blocks[0]), len(slots)), np.int64)
    for column, slot in enumerate(slots):
        values[:, column] = slot.values(bitext, blocks[slot.block])
    return values


def feature_keys(templates: Sequence[Template], values: Keys) -> Keys:
    """From slot values, a row for each example and a column for each template's feature."""
    return template_keys(np.ascontiguousarray(values, np.int64), *_columns(tuple(templates)))


@functools.lru_cache(maxsize=64)
def _columns(templates: tuple[Template, ...]) -> Ragged:
    slots = slots_of(templates)
    return Ragged.of([[slots.index(slot) for slot in template] for template in templates])
