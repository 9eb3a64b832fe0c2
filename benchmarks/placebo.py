"""A plugin that knows nothing. Any two draws of it are equally good, and translate differently."""

import hashlib

import attrs
import numpy as np

from reorderkit_core import Description, Fixed, JumpTable, hookimpl, option


@attrs.frozen
class Placebo:
    draw: int = option(0, "The seed of its random numbers.")
    weight: float = option(0.1, "How much they count.")
    fixed: bool = option(True, "Else tuning may take the weight down to nothing.")

    @hookimpl
    def describe(self):
        return Description(
            name="placebo", summary="A random number for each jump.", searches=("stack",)
        )

    @hookimpl
    def integrate(self, sentence):
        digest = hashlib.sha256(repr((self.draw, sentence.words)).encode()).digest()
        shape = sentence.length + 1, sentence.length, 1
        values = np.random.default_rng(list(digest)).standard_normal(shape)
        weight = Fixed(self.weight) if self.fixed else self.weight
        return [JumpTable({"random": weight}, values)]
