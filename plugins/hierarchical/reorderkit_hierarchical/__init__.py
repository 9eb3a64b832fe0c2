"""The hierarchical reordering model (Galley and Manning 2008), with syntax (Nguyen et al. 2009).

Its other options, and the templates and estimator of its tables, are those of `Lexicalized`.
"""

import functools
from collections.abc import Mapping

import attrs
import numpy as np

from reorderkit_core import (
    SCHEMES,
    Batch,
    Claim,
    Description,
    Estimator,
    Events,
    Examples,
    Fitted,
    Lexicalized,
    MaxEnt,
    Scorer,
    Sentence,
    StepClassifier,
    Template,
    above,
    hookimpl,
    option,
    orientations_among,
)
from reorderkit_hierarchical import syntax

NAME, SYNTAX = "hierarchical", "syntax"
_claim = functools.partial(
    Claim, paper="Nguyen, Shimazu, Nguyen and Nguyen 2009", corpus="news, English to Vietnamese"
)
CLAIMS = (_claim(baseline="lexicalized_msd", gain=0.64),)
SYNTAX_CLAIMS = _claim(baseline="lexicalized_msd", gain=1.39), _claim(baseline=NAME, gain=0.75)


@attrs.frozen
class Hierarchical(Lexicalized):
    syntax: bool = option(False, "Add a MaxEnt model of source heads, tags and labels.")
    variance: float = option(1.0, "Of that model's Gaussian prior.", above(0))

    @hookimpl
    def describe(self) -> Description:
        return Description(
            name=NAME,
            summary="Lexicalized orientations towards blocks of any length, and by syntax.",
            paper="Galley and Manning 2008; Nguyen, Shimazu, Nguyen and Nguyen 2009",
            claims=SYNTAX_CLAIMS if self.syntax else CLAIMS,
            searches=("stack",),
            needs=("trees",) if self.syntax else (),
        )

    @hookimpl
    def extract_examples(self, batch: Batch) -> list[Examples]:
        blocks = batch.blocks()
        examples = self.examples_among(batch, blocks)
        if self.syntax:
            pairs, scheme = batch.phrase_pairs(), SCHEMES[self.orientations]
            classes = scheme.classify(orientations_among(batch, pairs, blocks, "backward"))
            previous, current = syntax.previous_phrases(batch)
            # A pair's examples share its one count, as it has in the tables.
            weight = 1 / np.bincount(current)[current]
            both = previous, pairs[current]
            examples.append(Examples(SYNTAX, scheme.classes, both, classes[current], weight))
        return examples

    @hookimpl
    def generate_features(self, model: str, kind: str) -> list[Template]:
        if model == NAME and kind == SYNTAX:
            return syntax.templates()
        return super().generate_features(model, kind)

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        if events.kind == SYNTAX:
            return MaxEnt.fit(events, variance=self.variance)
        return super().score_orientations(events)

    @hookimpl
    def integrate(self, sentence: Sentence, models: Mapping[str, Fitted]) -> list[Scorer]:
        scorers: list[Scorer] = [self.table(sentence, models, "hierarchical")]
        if self.syntax:
            classifier = StepClassifier(
                models[SYNTAX],
                SCHEMES[self.orientations],
                leaving=sentence.options,
                entering=sentence.options,
                rule="hierarchical",
                weight=0.3,
                per_orientation=True,
            )
            scorers.append(classifier)
        return scorers
