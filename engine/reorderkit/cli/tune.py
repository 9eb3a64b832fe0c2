"""`reorderkit tune`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import reorderkit
from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.runtime import progress


@flags.with_flags(
    keywords.LanguageKeywords, keywords.ForTune, "source_trees", "parser", "encoding", "columns"
)
def tune(
    model: Annotated[
        Path,
        Argument(
            help="The model folder to tune. The model with its earlier weights is kept as "
            "MODEL.previous."
        ),
    ],
    source: Annotated[
        Path, Argument(help="The source sentences to tune on, which the model was not trained on.")
    ],
    references: Annotated[
        list[Path] | None,
        Argument(help="The translations of SOURCE, unless that file has both languages."),
    ] = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Tune a model's weights on held-out sentences.

    Tuning maximises --metric. Any search flags that you give are saved with the new weights.
    """
    with progress.show_progress(quiet):
        tuning = reorderkit.tune(model, source, references or (), **settings)
    title = defaults.METRICS[tuning.model.metric]
    print(f"{title} on {source}: {tuning.history[0]:.2f} before, {tuning.score:.2f} after")
