"""Discriminative reordering models (Zens and Ney 2006)."""

import itertools
from collections.abc import Mapping
from typing import Literal

import attrs
import numpy as np

from reorderkit_core import (
    Array,
    Batch,
    Claim,
    Description,
    Estimator,
    Events,
    Examples,
    Fitted,
    MaxEnt,
    Scorer,
    Sentence,
    Slot,
    StepClassifier,
    Template,
    WordLayer,
    above,
    at_least,
    hookimpl,
    needs_of,
    option,
)
from reorderkit_zens_ney.links import option_links, training_jumps

NAME = "zens_ney"
SIDES: tuple[Literal["source", "target"], ...] = ("source", "target")
FURTHEST_TARGET = 1
"""When a jump is scored, only the first word of the next phrase is sure to be known."""
PAPER = "Zens and Ney 2006"
CLAIM = Claim(paper=PAPER, baseline="", gain=(0.6, 1.4), corpus="BTEC, three languages to English")


def _check_classes(classes: int) -> None:
    if classes % 2 or not 2 <= classes <= 64:
        raise ValueError(f"{classes} must be an even number from 2 to 64.")


@attrs.frozen
class ZensNey:
    classes: int = option(2, "The number of jump classes, half to each side.", _check_classes)
    side: Literal["both", "source", "target"] = option("both", "Whose words to read.")
    layers: tuple[WordLayer, ...] = option(("word", "class"), "What to read of those words.")
    window: tuple[int, ...] = option(
        (-1, 0, 1), "Offsets from the link. In the target, those above 1 are left out."
    )
    pairs: bool = option(
        False, "Beyond the paper: pair the source words at -1 and 1 with the target word at 1."
    )
    cutoff: float = option(1.0, "Drop features that are seen less often.", at_least(0))
    variance: float = option(1.0, "Of the Gaussian prior.", above(0))

    @property
    def class_names(self) -> tuple[str, ...]:
        reach = self.classes // 2
        distances = [*map(str, range(1, reach)), f"{reach}+"] if reach > 1 else [""]
        return (*(f"left{d}" for d in distances[::-1]), *(f"right{d}" for d in distances))

    def class_of(self, jump: Array) -> Array:
        """Section 4.2. `jump` is j' - j."""
        reach = self.classes // 2
        classes: Array = np.clip(jump, -reach, reach) + reach - (jump > 0)
        return classes

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name=NAME,
            summary="The direction and size of each jump, by MaxEnt on the words around it.",
            paper=PAPER,
            claims=(CLAIM,),
            searches=("stack",),
            needs=needs_of(self.layers),
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        leaving, entering = training_jumps(batch)
        classes = self.class_of(entering.source_start - leaving.source_start)
        return [Examples("jump", self.class_names, (leaving, entering), classes)]

    @hookimpl
    def generate_features(self, model: str) -> list[Template]:
        """Equations 6 to 9."""
        slots = [
            Slot(side, "last", layer, offset=offset)
            for side in SIDES
            for layer in self.layers
            for offset in self.window
            if self.side in (side, "both") and (side == "source" or offset <= FURTHEST_TARGET)
        ]
        # Whether the next target word translates a neighbour of the source word all but settles
        # the jump, and no feature on one word can say that.
        pairs = [
            (one, two)
            for one, two in itertools.combinations(slots, 2)
            if (one.side, abs(one.offset), two.side, two.offset) == ("source", 1, "target", 1)
            and one.layer == two.layer
            and self.pairs
        ]
        return [*((slot,) for slot in slots), *pairs] if model == NAME else []

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        """Equation 5."""
        return MaxEnt.fit(events, self.cutoff, self.variance)

    @hookimpl
    def integrate(self, sentence: Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        positions = np.arange(sentence.length)
        classes = self.class_of(positions - positions[:, None])
        return [StepClassifier(models["jump"], classes, *option_links(sentence))]
