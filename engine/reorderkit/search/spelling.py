"""What stands in a slot, in words."""

import numpy as np

from reorderkit_core import Slot, Text
from reorderkit_core.numeric.arrays import MARKERS
from reorderkit_core.numeric.hashing import span_keys
from reorderkit_core.numeric.symbols import spell_symbol

_LONGEST_SPAN = 12


def spell_value(slot: Slot, value: int, text: Text) -> str:
    """`text` is the slot's side of the sentences that the value was read from."""
    if type(slot).values is not Slot.values:  # A subclass may put any number there.
        return spell_symbol(int(value))
    if slot.place != "span" or slot.layer == "label":
        if slot.layer == "word" or 0 <= value < len(MARKERS):
            return text.spell(np.array([value]))[0]
        spelled = spell_symbol(int(value))
        return f"class {spelled}" if spelled == str(value) else spelled
    # A span is known only by its key, so look for it in the text.
    layer = text.read(slot.layer, np.arange(len(text.words.values)))
    for length in range(1, _LONGEST_SPAN + 1):
        starts = np.arange(len(layer) - length + 1)
        for start in np.flatnonzero(span_keys(layer, starts, starts + length) == value)[:1]:
            word = Slot(slot.side, "first", slot.layer)
            return " ".join(spell_value(word, one, text) for one in layer[start : start + length])
    return "..."
