"""`reorderkit train`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import reorderkit
from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.runtime import progress


@flags.with_flags(keywords.LanguageKeywords, keywords.ForTrain, "source_trees", "dev")
def train(
    source: flags.SourceFile,
    target: flags.TargetFile = None,
    *,
    out: Annotated[Path, Option(metavar="MODEL", help="The model folder to write.")],
    system: Annotated[
        str | None,
        Option(metavar="SPEC", help=f"The system to train.  [default: {defaults.SYSTEM}]"),
    ] = None,
    alignment: flags.Alignment = None,
    tune: Annotated[
        bool | None,
        Option(
            "--tune/--no-tune", help="Tune the weights.  [default: on if there are enough pairs]"
        ),
    ] = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Train and tune a translation system on two text files, or on one with both languages."""
    settings |= {"system": system, "alignment": alignment}
    with progress.show_progress(quiet):
        model = reorderkit.train(source, target, out, tune=tune, **settings)
        is_tuned = "tuning" in model.provenance
        progress.log.info(
            f"Wrote {out}" + ("." if is_tuned else ", with untuned weights. Next: reorderkit tune")
        )
