"""A plugin is a class whose methods are these hooks, each decorated with `@hookimpl`.

A plugin that has options is an attrs class (`@attrs.frozen`) with a field for each: see `option`.
Only `describe` is required, and a method may leave out the arguments that it does not use. No hook
is called for each hypothesis. Instead, hooks return arrays that the compiled search reads.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pluggy

from reorderkit_core.contract.candidates import Candidates, Rescoring
from reorderkit_core.contract.data import Batch, Sentence, Text
from reorderkit_core.contract.description import Description
from reorderkit_core.contract.examples import Estimator, Events, Examples, Fitted, Sequences
from reorderkit_core.contract.scorers import Scorer
from reorderkit_core.contract.slots import Template

PROJECT = "reorderkit"
SECOND_PASS = ("propose", "rescore")
HOOKS = (
    "describe",
    "extract_examples",
    "generate_features",
    "score_orientations",
    "prepare",
    "integrate",
    *SECOND_PASS,
)
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec(firstresult=True)
def describe() -> Description | None:
    """Say what the plugin is and what it needs. The answer may depend on its options."""


@hookspec(firstresult=True)
def extract_examples(batch: Batch) -> Sequence[Examples | Sequences] | None:
    """Example extraction: find the reordering decisions in a batch of aligned sentence pairs.

    One model is fitted for each `kind` of example. Return the same kinds for every batch, even if a
    batch has no examples of some kind.
    """


@hookspec
def generate_features(model: str, kind: str) -> Sequence[Template] | None:
    """Feature generation: return the templates that say what a model reads in each example.

    `model` is the name of the plugin that extracted the examples, and `kind` is their kind. Every
    plugin in the system is asked about every model, so a plugin can add templates to another
    plugin's model. Return nothing for a model that you do not want to add to.
    """


@hookspec(firstresult=True)
def score_orientations(events: Events) -> Estimator | None:
    """Orientation scoring: fit p(orientation | features) to the counted examples of one kind."""


@hookspec(firstresult=True)
def prepare(source: Text, models: Mapping[str, Fitted]) -> Sequence[Any] | None:
    """Do expensive work for many input sentences at once, and return one result for each.

    `integrate` gets a sentence's result as `sentence.prepared`. Results are kept from one round of
    tuning to the next, so a result must not depend on the other sentences, and must not be changed.
    """


@hookspec(firstresult=True)
def integrate(sentence: Sentence, models: Mapping[str, Fitted]) -> Sequence[Scorer] | None:
    """Decoder integration: return the scorers that the search uses for one sentence.

    `models` maps each kind of example to the model that was fitted to it. The scorers must have the
    same features for every sentence. Several threads may call this hook at once.
    """


@hookspec(firstresult=True)
def propose(source: Text, models: Mapping[str, Fitted]) -> Sequence[Sequence[str]] | None:
    """Return a list of the plugin's own translations for each input sentence.

    A translation is a string with spaces between the words. The translations are added to the
    search's n-best list. If no plugin of the system has `integrate`, no search is run, and the
    system chooses among the proposed translations alone.
    """


@hookspec(firstresult=True)
def rescore(candidates: Candidates, models: Mapping[str, Fitted]) -> Rescoring | None:
    """The second pass: compute features of the finished translations of several sentences.

    Return the same features on every call. Several threads may call this hook at once.
    """
