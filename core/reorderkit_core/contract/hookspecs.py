"""A plugin is a class whose methods are these hooks, each decorated with `@hookimpl`.

If it has options, it is an attrs class (`@attrs.frozen`) and they are its fields: see `option`.
Only `describe` is required, and a method may leave out the arguments that it does not use.
No hook is called per hypothesis: each hands back arrays for compiled code to read.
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

    Each kind of example becomes one model. Return the same kinds for every batch, even if empty.
    """


@hookspec
def generate_features(model: str, kind: str) -> Sequence[Template] | None:
    """Feature generation: give templates for the examples of `kind` of the plugin named `model`.

    Every plugin in the system is asked about every model, so one can extend another. Return
    nothing for a model that you do not mean.
    """


@hookspec(firstresult=True)
def score_orientations(events: Events) -> Estimator | None:
    """Orientation scoring: fit p(orientation | features) to the counted examples of one kind."""


@hookspec(firstresult=True)
def prepare(source: Text, models: Mapping[str, Fitted]) -> Sequence[Any] | None:
    """Do expensive work for many input sentences at once, and return one result for each.

    `integrate` finds it as `sentence.prepared`. Results are kept from one round of tuning to the
    next, so they must depend on the sentence alone, and nothing may change them.
    """


@hookspec(firstresult=True)
def integrate(sentence: Sentence, models: Mapping[str, Fitted]) -> Sequence[Scorer] | None:
    """Decoder integration: give the scorers for one sentence. `models` is keyed by kind.

    Return the same features for every sentence. Several threads may call this at once.
    """


@hookspec(firstresult=True)
def propose(source: Text, models: Mapping[str, Fitted]) -> Sequence[Sequence[str]] | None:
    """Give each input sentence a list of translations of your own, with spaces between the words.

    They join the search's n-best list. A system in which no plugin has `integrate` makes no search,
    and chooses among these alone.
    """


@hookspec(firstresult=True)
def rescore(candidates: Candidates, models: Mapping[str, Fitted]) -> Rescoring | None:
    """The second pass: give features of the finished translations of several sentences.

    Return the same features every time. Several threads may call this at once.
    """
