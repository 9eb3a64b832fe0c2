"""Feature templates. The same functions read them in training and in decoding."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from reorderkit_core.data import SENTENCE_END, SENTENCE_START, Array, Bitext, Blocks
from reorderkit_core.hashing import row_keys, span_keys


@attrs.frozen
class Slot:
    """One thing to look at in an example."""

    side: Literal["source", "target"] = attrs.field(
        validator=attrs.validators.in_(("source", "target"))
    )
    place: Literal["first", "last", "span"] = attrs.field(
        validator=attrs.validators.in_(("first", "last", "span"))
    )
    """The block's first word, its last word, or all its words."""
    block: int = attrs.field(default=0, kw_only=True, validator=attrs.validators.in_((0, 1)))
    """Which of the example's blocks."""
    offset: int = attrs.field(default=0, kw_only=True)
    """Look this many words to the right of the place, or to the left if negative."""

    def __str__(self) -> str:
        offset = f"{self.offset:+d}" if self.offset else ""
        return f"b{self.block + 1}.{self.side}.{self.place}{offset}"

    def values(self, bitext: Bitext, blocks: Blocks) -> Array:
        """What stands in this slot for each block: a word's number, or the key of a span."""
        if self.side == "source":
            words, start, end = bitext.source.words, blocks.source_start, blocks.source_end
        else:
            words, start, end = bitext.target.words, blocks.target_start, blocks.target_end
        origin = words.offsets[blocks.sentence]
        if self.place == "span":
            return span_keys(words.values, origin + start, origin + end)
        position = origin + (start if self.place == "first" else end - 1) + self.offset
        values: Array = words.values.take(position, mode="clip").astype(np.int64)
        values[position < origin] = SENTENCE_START
        values[position >= words.offsets[blocks.sentence + 1]] = SENTENCE_END
        return values


Template = tuple[Slot, ...]
"""Each combination of its slots' values is one feature. The empty template is a constant."""


def template_name(template: Template) -> str:
    return " & ".join(map(str, template)) or "constant"


def slots_of(templates: Sequence[Template]) -> list[Slot]:
    """The distinct slots, in the order of the columns of `slot_values`."""
    return list(dict.fromkeys(slot for template in templates for slot in template))


def slot_values(templates: Sequence[Template], bitext: Bitext, blocks: Sequence[Blocks]) -> Array:
    """A row for each example and a column for each distinct slot."""
    slots = slots_of(templates)
    values = np.empty((len(blocks[0]), len(slots)), np.int64)
    for column, slot in enumerate(slots):
        values[:, column] = slot.values(bitext, blocks[slot.block])
    return values


def feature_keys(templates: Sequence[Template], values: Array) -> Array:
    """From slot values, a row for each example and a column for each template's feature."""
    slots = slots_of(templates)
    keys = np.empty((len(values), len(templates)), np.int64)
    for number, template in enumerate(templates):
        keys[:, number] = row_keys(values[:, [slots.index(slot) for slot in template]], number)
    return keys
