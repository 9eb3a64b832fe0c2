"""The maximum entropy based phrase reordering model (Xiong, Liu and Lin 2006)."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Literal

import attrs

from reorderkit_core import (
    Batch,
    Claim,
    Description,
    Estimator,
    Events,
    Examples,
    Fitted,
    MaxEnt,
    MergeClassifier,
    Scorer,
    Slot,
    Template,
    WordLayer,
    above,
    at_least,
    hookimpl,
    needs_of,
    option,
)
from reorderkit_mebtg.corners import corner_examples

NAME = "mebtg"
PAPER = "Xiong, Liu and Lin 2006"
CLAIM = Claim(paper=PAPER, baseline="distortion", gain=4.0, corpus="IWSLT, Chinese to English")


@attrs.frozen
class Mebtg:
    features: tuple[Literal["lexical", "collocation"], ...] = option(
        ("lexical", "collocation"), "Single boundary words, pairs of them, or both."
    )
    boundary: Literal["first", "last", "both"] = option("both", "Which words of a block to read.")
    layers: tuple[WordLayer, ...] = option(("word",), "What to read of those words.")
    blocks: Literal["paper", "any"] = option(
        "any", "At a corner: the smallest for straight and the largest for inverted, or any."
    )
    cutoff: float = option(2.0, "Drop features that are seen less often.", at_least(0))
    variance: float = option(1.0, "Of the Gaussian prior.", above(0))

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name=NAME,
            summary="Straight or inverted, by MaxEnt on the boundary words of two blocks.",
            paper=PAPER,
            claims=(CLAIM,),
            searches=("chart",),
            needs=needs_of(self.layers),
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        return [corner_examples(batch, any_size=self.blocks == "any")]

    @hookimpl
    def generate_features(self, model: str) -> list[Template]:
        return list(self._templates()) if model == NAME else []

    def _templates(self) -> Iterator[Template]:
        """Section 3.2."""
        places: tuple[Literal["first", "last"], ...]
        places = ("first", "last") if self.boundary == "both" else (self.boundary,)
        for layer, place in itertools.product(self.layers, places):
            s1, s2 = (Slot("source", place, layer, block=block) for block in (0, 1))
            t1, t2 = (Slot("target", place, layer, block=block) for block in (0, 1))
            if "lexical" in self.features:
                yield from [(s1,), (t1,), (s2,), (t2,)]
            if "collocation" in self.features:
                yield from [(s1, s2), (t1, t2), (s1, t1), (s2, t2)]

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        """Equation 10."""
        return MaxEnt.fit(events, self.cutoff, self.variance)

    @hookimpl
    def integrate(self, models: Mapping[str, Fitted]) -> list[Scorer]:
        return [MergeClassifier(models["order"])]
