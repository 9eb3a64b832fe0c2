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
    """Training examples of one kind: the reordering decisions that a plugin found in a batch."""

    kind: str
    """A name of your choice for these examples. The model that is fitted to them has this name."""
    orientations: tuple[str, ...]
    """The names of the classes that the model predicts. You may choose any names, and any number of
    classes."""
    blocks: tuple[Blocks, ...]
    """One or two `Blocks`, each with one block for each example. The slots of the templates read
    the words of these blocks."""
    orientation: Indices = attrs.field(converter=np.asarray)
    """Each example's class, as an index into `orientations`. Booleans count as 0 and 1."""
    weight: Counts | None = None
    """How much each example counts. By default, each counts 1."""


@attrs.frozen(eq=False)
class Sequences:
    """Training data that the plugin gets back as it is, in `Events.sequences`, and not as
    counts."""

    kind: str
    """A name of your choice for this data. The model that is fitted to it has this name."""
    rows: Ragged
    """Any number of sequences, one in each row. An item of a sequence is one number or several, so
    the shape of `rows.values` is [item] or [item, column]."""


@attrs.frozen(eq=False, slots=False)
class Events:
    """The counts of all training examples of one kind.

    Two examples are counted together, in one row of the arrays below, if every template reads the
    same values from both.
    """

    kind: str
    """The `kind` of the examples."""
    orientations: tuple[str, ...]
    """The names of the classes."""
    templates: tuple[Template, ...]
    """The templates that `generate_features` returned for this kind."""
    values: Keys
    """The value that each slot reads. Its shape is [row, slot], and a slot that several templates
    share has only one column."""
    counts: Counts
    """The summed weights of each row's examples in each class. Its shape is [row, orientation]."""
    contexts: Keys
    """For each row, one key that identifies all its features together. The rows are sorted by this
    key."""
    sequences: Ragged | None = None
    """If the plugin extracted `Sequences`, the rows of all batches, in order. `orientations`,
    `templates`, `values`, `counts` and `contexts` are then empty."""
    corpus: Batch | None = None
    """The whole training corpus, with its links and vocabularies."""
    seed: int = 0
    """The seed for any random numbers that fitting uses."""
    folder: Path | None = None
    """A folder for checkpoints, if the run can be resumed. It belongs to this fit alone, is kept if
    the process is killed, and is deleted when the fit is done."""

    @functools.cached_property
    def features(self) -> Keys:
        """The key of the feature that each template gives each row.

        Its shape is [row, template].
        """
        return feature_keys(self.templates, self.values)


class Estimator(abc.ABC):  # noqa: B024
    """The base class for what a plugin learns in training.

    An estimator gives p(orientation | features), or holds whatever was learned from `Sequences`. So
    that it can be saved, a subclass must be an attrs class whose fields are arrays or JSON values.
    """

    def log_probabilities(self, features: Keys) -> Scores:
        """Return the natural logarithm of each orientation's probability for each example.

        `features` has the shape [example, template], and the result [example, orientation].
        """
        raise ValueError("an estimator of `Examples` must implement log_probabilities")

    def check(self, classes: int) -> None:
        """Raise ValueError if the fields that were loaded from a saved model are inconsistent.

        `classes` is the number of orientations that the estimator should predict.
        """
        return

    def where_seen(self, features: Keys, unseen: float) -> Scores:
        """Return `log_probabilities`, but with the value `unseen` for unseen examples.

        An example is unseen if its combination of features never occurred in training.
        `RelativeFrequency` detects this. Other estimators ignore `unseen`, unless they override
        this method.
        """
        return self.log_probabilities(features)


def _strings(words: Iterable[object]) -> list[str]:
    return list(map(str, words))


@attrs.frozen
class Cue:
    """A classifier's feature that makes an orientation more likely than it is on average."""

    orientation: str = attrs.field(converter=str)
    """The name of the orientation."""
    template: str = attrs.field(converter=str)
    """The name of the feature's template."""
    values: list[str] = attrs.field(converter=_strings)
    """The value of each of the template's slots, as text."""
    count: float = attrs.field(converter=float)
    """The number of examples that have both the feature and the orientation."""
    share: float = attrs.field(converter=float)
    """The orientation's share, from 0 to 1, of the examples that have the feature."""
    overall_share: float = attrs.field(converter=float)
    """The orientation's share, from 0 to 1, of all examples."""
    evidence: float = attrs.field(converter=float)
    """The log-likelihood ratio G. The higher it is, the stronger the evidence that the feature and
    the orientation are not independent."""


@attrs.frozen(eq=False)
class Fitted:
    """A trained model: an estimator together with the templates that it was fitted on."""

    orientations: tuple[str, ...]
    """The names of the classes that the model predicts."""
    templates: tuple[Template, ...]
    estimator: Estimator
    cues: list[Cue] | None = None
    """The features that are most clearly associated with each orientation, which `explain` shows.
    It is None for a model of `Sequences`, and for a model that was saved without cues."""

    def log_probabilities(
        self, bitext: Bitext, *blocks: Blocks, unseen: float | None = None
    ) -> Scores:
        """Return the log-probability of each orientation, with the shape [example, orientation].

        Pass one or two `Blocks`, as in `Examples.blocks`. If `unseen` is given, it fills the rows
        of the examples that the estimator has not seen: see `Estimator.where_seen`.
        """
        features = self.features(bitext, *blocks)
        if unseen is None:
            return self.estimator.log_probabilities(features)
        return self.estimator.where_seen(features, unseen)

    def features(self, bitext: Bitext, *blocks: Blocks) -> Keys:
        """Return the feature keys that the estimator takes, with the shape [example, template]."""
        return feature_keys(self.templates, slot_values(self.templates, bitext, blocks))
