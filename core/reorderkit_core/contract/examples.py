"""From examples, through their counts, to a fitted model."""

import abc
import functools
from collections.abc import Iterable
from pathlib import Path

import attrs
import numpy as np

from reorderkit_core.contract.data import Batch, Bitext, Blocks
from reorderkit_core.contract.slots import Template, feature_keys, slot_values
from reorderkit_core.numeric.arrays import Counts, Indices, Keys, Ragged, Scores


@attrs.frozen(eq=False)
class Examples:
    """Reordering decisions of one kind, found in a batch."""

    kind: str
    """A name for the model that is fitted to them."""
    orientations: tuple[str, ...]
    """The names of the classes: any, and any number."""
    blocks: tuple[Blocks, ...]
    """One or two blocks to an example, for the slots of templates to look at."""
    orientation: Indices = attrs.field(converter=np.asarray)
    """Each example's class, as an index into `orientations`. Booleans count as 0 and 1."""
    weight: Counts | None = None
    """Each example's count, if not 1."""


@attrs.frozen(eq=False)
class Sequences:
    """Examples that are not counted, but reach the estimator whole, as `Events.sequences`."""

    kind: str
    rows: Ragged
    """Any number of rows, of numbers or numeric columns: `values` is [item] or [item, column]."""


@attrs.frozen(eq=False, slots=False)
class Events:
    """All examples of one kind. Those that no template tells apart share a row."""

    kind: str
    orientations: tuple[str, ...]
    templates: tuple[Template, ...]
    values: Keys
    """[row, slot]: what stands in each distinct slot."""
    counts: Counts
    """[row, orientation]: the summed weights."""
    contexts: Keys
    """For each row, one key of all its features. The rows are sorted by it."""
    sequences: Ragged | None = None
    """For `Sequences`: the rows of all batches, in order. The fields above are then empty."""
    corpus: Batch | None = None
    """All the training text, with its links and vocabularies."""
    seed: int = 0
    folder: Path | None = None
    """If the run can be resumed: a place for checkpoints. It outlives a kill, belongs to this very
    fit, and goes when that is done."""

    @functools.cached_property
    def features(self) -> Keys:
        """[row, template]: the key of the feature that fires."""
        return feature_keys(self.templates, self.values)


class Estimator(abc.ABC):  # noqa: B024
    """A fitted p(orientation | features), or whatever was learned from `Sequences`.

    A subclass is an attrs class whose fields are arrays or JSON values: that is how it is stored.
    """

    def log_probabilities(self, features: Keys) -> Scores:
        """From feature keys [example, template] to natural logarithms [example, orientation]."""
        raise ValueError("an estimator of `Examples` must implement log_probabilities")

    def check(self, classes: int) -> None:
        """Raise ValueError if the fields, as a stored model gave them, do not fit each other."""
        return

    def where_seen(self, features: Keys, unseen: float) -> Scores:
        """The log-probabilities, with `unseen` in rows that rest only on the overall shares."""
        return self.log_probabilities(features)


def _strings(words: Iterable[object]) -> list[str]:
    return list(map(str, words))


@attrs.frozen
class Cue:
    """A feature that comes with an orientation more often than the training examples do overall."""

    orientation: str = attrs.field(converter=str)
    template: str = attrs.field(converter=str)
    values: list[str] = attrs.field(converter=_strings)
    """What stands in each of the template's slots, in words."""
    count: float = attrs.field(converter=float)
    """Of the examples with both the feature and the orientation."""
    share: float = attrs.field(converter=float)
    """The orientation's, from 0 to 1, among the examples with the feature."""
    overall_share: float = attrs.field(converter=float)
    evidence: float = attrs.field(converter=float)
    """The log-likelihood ratio G, against the feature and the orientation being independent."""


@attrs.frozen(eq=False)
class Fitted:
    """An estimator with the templates that it was fitted on."""

    orientations: tuple[str, ...]
    templates: tuple[Template, ...]
    estimator: Estimator
    cues: list[Cue] | None = None
    """What `explain` shows of the model. It is None for `Sequences`, and in older models."""

    def log_probabilities(
        self, bitext: Bitext, *blocks: Blocks, unseen: float | None = None
    ) -> Scores:
        """[example, orientation]. If given, `unseen` fills the rows that the estimator lacks."""
        features = self.features(bitext, *blocks)
        if unseen is None:
            return self.estimator.log_probabilities(features)
        return self.estimator.where_seen(features, unseen)

    def features(self, bitext: Bitext, *blocks: Blocks) -> Keys:
        """[example, template]: the keys that the estimator takes."""
        return feature_keys(self.templates, slot_values(self.templates, bitext, blocks))
