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
    model: Annotated[Path, Argument(help="A model folder. MODEL.previous keeps its weights.")],
    source: Annotated[Path, Argument(help="Sentences that were not trained on.")],
    references: Annotated[
        list[Path] | None, Argument(help="Their translations, unless SOURCE has both languages.")
    ] = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Tune a model's weights for --metric. Search flags are stored with them."""
    with progress.show_progress(quiet):
        tuning = reorderkit.tune(model, source, references or (), **settings)
    title = defaults.METRICS[tuning.model.metric]
    print(f"{title} on {source}: {tuning.history[0]:.2f} before, {tuning.score:.2f} after")
