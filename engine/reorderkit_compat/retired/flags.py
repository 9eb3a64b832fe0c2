"""Of `cli.flags`: the flags as parameters, for `with_flags`."""

import inspect
from pathlib import Path
from typing import Annotated

from typer import Option

from reorderkit import keywords
from reorderkit.cli.flags import as_parameter

_FLAGS = keywords.flags_of(keywords.ForAblate) | keywords.flags_of(keywords.Languages)


def _named(names: str) -> tuple[inspect.Parameter, ...]:
    return tuple(as_parameter(name, _FLAGS[name]) for name in names.split())


JOBS, SEED, ENCODING, SCHEDULER, MAX_LENGTH = _named("jobs seed encoding scheduler max_length")
RESOURCES = _named("jobs memory scheduler")
LANGUAGES = _named("source_language target_language")
TEXT = _named("tokenize columns encoding")
EXAMPLES = _named(
    "phrase_length phrase_ratio word_classes source_classes target_classes max_length"
)
LANGUAGE_MODELS = _named("lm lm_text lm_order")
TUNING = _named("optimizer rounds")
SEARCH = _named(
    "beam threshold distortion_limit span_limit pop_limit table_limit max_words drop_unknown"
)

Language = Annotated[str | None, Option(metavar="LANG", help=_FLAGS["source_language"].help)]
SourceTrees = Annotated[
    Path | None, Option(metavar="FILE", help=keywords.flags_of(keywords.Trees)["source_trees"].help)
]
