"""What lexicalized models share. They differ in how they count orientations."""

import abc
from collections.abc import Mapping
from typing import Literal

import attrs

from reorderkit_core.contract.data import Batch, Blocks, Sentence
from reorderkit_core.contract.description import Description
from reorderkit_core.contract.examples import Estimator, Events, Examples, Fitted
from reorderkit_core.contract.hookspecs import hookimpl
from reorderkit_core.contract.schemes import Direction
from reorderkit_core.contract.slots import Slot, Template
from reorderkit_core.contract.tables import OrientationTable
from reorderkit_core.numeric.arrays import Counts, Indices
from reorderkit_core.toolkit.options import at_least, option
from reorderkit_core.toolkit.orientations import SCHEMES, orientations_among
from reorderkit_core.toolkit.relative_frequency import RelativeFrequency


@attrs.frozen
class Lexicalized(abc.ABC):
    """A base class for plugins that give each phrase pair its own orientation probabilities.

    It declares the options that such plugins share, and implements the hooks `generate_features`
    and `score_orientations`. Each direction, "backward" or "forward", is one kind of example.
    """

    orientations: Literal["msd", "mslr", "monotonicity", "leftright"] = option(
        "msd", "The classes to tell apart."
    )
    """The name of a scheme in `SCHEMES`."""
    direction: Literal["bidirectional", "backward", "forward"] = option(
        "bidirectional", "Compare a phrase with the previous phrase, the next, or both."
    )
    condition: Literal["fe", "f"] = option("fe", "Condition on the pair, or on its source side.")
    """As in Moses, "fe" counts orientations for each phrase pair, and "f" for each source
    phrase."""
    smoothing: float = option(0.5, "Added to every count.", at_least(0))
    """The amount that is added to every count."""

    @property
    def directions(self) -> tuple[Direction, ...]:
        """The directions that the option `direction` selects."""
        return ("backward", "forward") if self.direction == "bidirectional" else (self.direction,)

    @hookimpl
    @abc.abstractmethod
    def describe(self) -> Description: ...

    def examples(
        self,
        direction: Direction,
        pairs: Blocks,
        orientations: Indices,
        weight: Counts | None = None,
    ) -> Examples:
        """Make the examples for one direction, from phrase pairs and the `Orientation` of each."""
        scheme = SCHEMES[self.orientations]
        return Examples(direction, scheme.classes, (pairs,), scheme.classify(orientations), weight)

    def examples_among(
        self, batch: Batch, neighbours: Blocks, weight: Counts | None = None
    ) -> list[Examples]:
        """Make an example of each phrase pair of the batch, in each of the plugin's directions.

        The orientations are judged by `neighbours`, as in `orientations_among`.
        """
        pairs = batch.phrase_pairs()
        return [
            self.examples(side, pairs, orientations_among(batch, pairs, neighbours, side), weight)
            for side in self.directions
        ]

    @hookimpl
    def generate_features(self, model: str, kind: str) -> list[Template]:
        if model != self.describe().name:
            return []
        source, target = Slot("source", "span"), Slot("target", "span")
        return [(source, target) if self.condition == "fe" else (source,)]

    @hookimpl
    def score_orientations(self, events: Events) -> Estimator:
        return RelativeFrequency.fit(events, self.smoothing)

    def table(
        self,
        sentence: Sentence,
        models: Mapping[str, Fitted],
        rule: Literal["adjacent", "hierarchical"] = "adjacent",
    ) -> OrientationTable:
        """Return the scorer for the sentence's translation options.

        A phrase pair that was not seen in training gets the value 0 for every orientation. As in
        Moses, it then pays no penalty.
        """
        tables, read = {}, None
        for side in self.directions:
            if models[side].templates != read:
                features = models[side].features(sentence, sentence.options)
            tables[side] = models[side].estimator.where_seen(features, 0.0)
            read = models[side].templates
        by_pair = all(len(models[side].templates) == 1 for side in self.directions)
        return OrientationTable(SCHEMES[self.orientations], tables, rule, by_pair=by_pair)
