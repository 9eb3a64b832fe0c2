"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from reorderkit import defaults

Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Threads.  [default: all cores]")]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same result.")]
Quiet = Annotated[bool, Option("--quiet", help="Show no progress, only warnings.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="Of the text files.  [default: utf-8]")
]

Lm = Annotated[
    list[Path] | None,
    Option(metavar="FILE.arpa", help="A language model, in place of the corpus' own. Repeatable."),
]
LmText = Annotated[
    list[Path] | None, Option(metavar="FILE", help="Text for one more language model. Repeatable.")
]
LmOrder = Annotated[int, Option(metavar="N", help="The language model's order, 1 to 6.")]
PhraseLength = Annotated[int, Option(metavar="N", help="The most words on a side of a phrase.")]
PhraseRatio = Annotated[
    float | None,
    Option(metavar="X", help="Drop phrases with one side over X times as long as the other."),
]
MaxLength = Annotated[int, Option(metavar="N", help="Skip training pairs with more words a side.")]

Optimizer = Annotated[str, Option(metavar="mira|mert|simplex", help="How to tune.")]
Rounds = Annotated[int, Option(metavar="N", help="The most rounds of tuning.")]


def _stored(help: str, default: object) -> str:
    return f"{help}  [default: the model's; {default} for a new one]"


Beam = Annotated[
    int | None, Option(metavar="N", help=_stored("Hypotheses in a stack.", defaults.BEAM))
]
Threshold = Annotated[
    float | None,
    Option(
        metavar="X",
        help=_stored("Drop hypotheses below X times the best probability.", defaults.THRESHOLD),
    ),
]
DistortionLimit = Annotated[
    int | None,
    Option(metavar="N", help=_stored("The longest jump; -1 for any.", defaults.DISTORTION_LIMIT)),
]
TableLimit = Annotated[
    int | None,
    Option(metavar="N", help=_stored("Translations of a phrase; 0 for all.", defaults.TABLE_LIMIT)),
]
DropUnknown = Annotated[
    bool | None,
    Option("--drop-unknown/--copy-unknown", help=_stored("What to do with unknown words.", "copy")),
]
MaxWords = Annotated[
    int | None,
    Option(metavar="N", help=_stored("Refuse longer sentences.", defaults.MAX_INPUT_WORDS)),
]
