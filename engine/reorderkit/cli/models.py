"""The commands for one model: `train`, `tune` and `export`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import reorderkit
from reorderkit import defaults, progress
from reorderkit.cli import flags


@flags.with_flags(
    *flags.LANGUAGES,
    *flags.TEXT,
    *flags.LANGUAGE_MODELS,
    *flags.EXAMPLES,
    *flags.SEARCH,
    *flags.RESOURCES,
    flags.SEED,
)
def train(
    source: flags.SourceFile,
    target: flags.TargetFile = None,
    *,
    out: Annotated[Path, Option(metavar="MODEL", help="The model folder to write.")],
    system: Annotated[
        str | None, Option(metavar="SPEC", help=f"The reordering.  [default: {defaults.SYSTEM}]")
    ] = None,
    alignment: flags.Alignment = None,
    source_trees: flags.SourceTrees = None,
    tune: Annotated[bool, Option("--tune", help="Hold out some pairs, and tune on them.")] = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Train a translation system on two text files, or on one with both languages."""
    settings |= {"system": system, "alignment": alignment, "source_trees": source_trees}
    with progress.show_progress(quiet):
        reorderkit.train(source, target, out, tune=tune, **settings)
        progress.log.info(
            f"Wrote {out}" + ("." if tune else ", with untuned weights. Next: reorderkit tune")
        )


@flags.with_flags(
    *flags.TUNING, *flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SCHEDULER, flags.SEED
)
def tune(
    model: Annotated[Path, Argument(help="A model folder. Its weights are replaced.")],
    source: Annotated[Path, Argument(help="Sentences that were not trained on.")],
    references: Annotated[list[Path], Argument(help="One or more translations of them.")],
    source_trees: flags.SourceTrees = None,
    nbest: Annotated[
        int, Option(metavar="N", help="Translations of a sentence in each round.")
    ] = defaults.TUNING_NBEST,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Tune a model's weights for BLEU. Search flags are stored with them."""
    with progress.show_progress(quiet):
        tuning = reorderkit.tune(
            model, source, references, source_trees=source_trees, nbest=nbest, **settings
        )
    print(f"BLEU on {source}: {tuning.history[0]:.2f} before, {tuning.bleu:.2f} after")


def export(
    model: Annotated[Path, Argument(help="A model folder.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    quiet: flags.Quiet = False,
) -> None:
    """Write a model as a Moses system: moses.ini and its tables."""
    with progress.show_progress(quiet):
        reorderkit.export(model, out)
        progress.log.info(f"Wrote {out / 'moses.ini'} and its tables.")
