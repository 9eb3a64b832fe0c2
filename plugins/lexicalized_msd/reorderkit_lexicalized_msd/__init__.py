"""The lexicalized reordering model: each phrase pair has its own orientation probabilities."""

from collections.abc import Mapping
from typing import Literal

import attrs

from reorderkit_core import (
    SCHEMES,
    Batch,
    Description,
    Direction,
    Estimator,
    Events,
    Examples,
    Fitted,
    OrientationTable,
    RelativeFrequency,
    Scorer,
    Sentence,
    Slot,
    Template,
    at_least,
    hookimpl,
    option,
    orientations_among,
)

NAME = "lexicalized_msd"


@attrs.frozen
class LexicalizedMsd:
    extraction: Literal["word", "phrase"] = option(
        "word", "What counts as a phrase's neighbour in training: a link, or a phrase pair."
    )
    orientations: Literal["msd", "mslr", "monotonicity", "leftright"] = option(
        "msd", "The classes to tell apart."
    )
    direction: Literal["bidirectional", "backward", "forward"] = option(
        "bidirectional", "Compare a phrase with the previous phrase, the next, or both."
    )
    condition: Literal["fe", "f"] = option("fe", "Condition on the pair, or on its source side.")
    smoothing: float = option(0.5, "Added to every count.", at_least(0))

    @property
    def directions(self) -> tuple[Direction, ...]:
        return ("backward", "forward") if self.direction == "bidirectional" else (self.direction,)

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name=NAME,
            summary="Monotone, swap or discontinuous, by relative frequency for each phrase pair.",
            paper="Tillmann 2004; Koehn et al. 2005",
            searches=("stack",),
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        scheme, pairs = SCHEMES[self.orientations], batch.phrase_pairs()
        neighbours = batch.link_blocks() if self.extraction == "word" else pairs
        return [
            Examples(
                direction,
                scheme.classes,
                (pairs,),
                scheme.classify(orientations_among(batch, pairs, neighbours, direction)),
            )
            for direction in self.directions
        ]

    @hookimpl
    def generate_features(self, model: str) -> list[Template]:
        if model != NAME:
            return []
        source, target = Slot("source", "span"), Slot("target", "span")
        return [(source, target) if self.condition == "fe" else (source,)]

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        return RelativeFrequency.fit(events, self.smoothing)

    @hookimpl
    def integrate(self, sentence: Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        tables = {
            direction: models[direction].log_probabilities(sentence, sentence.options, unseen=0.0)
            for direction in self.directions
        }
        by_pair = all(len(model.templates) == 1 for model in models.values())
        return [OrientationTable(SCHEMES[self.orientations], tables, by_pair=by_pair)]
