"""What stands in a slot, in words."""

import itertools

import numpy as np

from reorderkit_core import Array, Slot, Text
from reorderkit_core.numeric.arrays import MARKERS
from reorderkit_core.numeric.hashing import span_keys
from reorderkit_core.numeric.symbols import spell_symbol

_LONGEST_SPAN = 12
_WORDS_AT_ONCE = 1 << 13
_WORDS_OF_A_CLASS = 3


def spell_value(slot: Slot, value: int, text: Text) -> str:
    """`text` is the slot's side of the sentences that the value was read from."""
    if _reads_spans(slot):
        return _spell_spans(slot, [value], text)[0]
    if type(slot).values is not Slot.values:  # A subclass may put any number there.
        return spell_symbol(int(value))
    if slot.layer == "word" or 0 <= value < len(MARKERS):
        return text.spell(np.array([value]))[0]
    spelled = spell_symbol(int(value))
    return f"class {spelled}" if spelled == str(value) else spelled


def spell_in_corpus(slot: Slot, values: Array, text: Text) -> list[str]:
    """Many values at once. A word class is shown with its commonest words."""
    if _reads_spans(slot):
        return _spell_spans(slot, values.tolist(), text)
    spelled = [spell_value(slot, value, text) for value in values]
    reads_classes = slot.layer == "class" or (slot.layer == "tag" and text.tags is None)
    if spelled and reads_classes and type(slot).values is Slot.values:
        assert text.classes is not None
        common = np.argsort(-np.bincount(text.words.values), kind="stable")
        for number, value in enumerate(values):
            if not 0 <= value < len(MARKERS):
                members = common[text.classes[common] == value][:_WORDS_OF_A_CLASS]
                spelled[number] += f" ({' '.join(text.spell(members))})"
    return spelled


def _reads_spans(slot: Slot) -> bool:
    return type(slot).values is Slot.values and slot.place == "span" and slot.layer != "label"


def _spell_spans(slot: Slot, keys: list[int], text: Text) -> list[str]:
    """A span is known only by its key, so read the text until all have turned up."""
    word, size, spelled = Slot(slot.side, "first", slot.layer), len(text.words.values), {}
    missing = set(keys)
    for first, length in itertools.product(
        range(0, size, _WORDS_AT_ONCE), range(1, _LONGEST_SPAN + 1)
    ):
        if not missing:
            break
        end = min(size, first + _WORDS_AT_ONCE + length)
        layer = text.read(slot.layer, np.arange(first, end))
        starts = np.arange(len(layer) - length + 1)
        found = span_keys(layer, starts, starts + length)
        for key in missing.intersection(found[np.isin(found, list(missing))].tolist()):
            span = layer[(found == key).argmax() :][:length]
            spelled[key] = " ".join(spell_value(word, value, text) for value in span)
            missing.remove(key)
    return [spelled.get(key, "...") for key in keys]
