"""The commands for one model: `train`, `tune`, `translate` and `export`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import reorderkit
from reorderkit import defaults, progress
from reorderkit.cli import flags


@flags.with_flags(
    *flags.LANGUAGE_MODELS, *flags.EXAMPLES, *flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SEED
)
def train(
    source: Annotated[Path, Argument(help="Tokenised text, one sentence a line.")],
    target: Annotated[Path, Argument(help="Its translation, line by line.")],
    out: Annotated[Path, Option(metavar="MODEL", help="The model folder to write.")],
    system: Annotated[str, Option(metavar="SPEC", help="The reordering.")] = defaults.SYSTEM,
    alignment: Annotated[
        Path | None, Option(metavar="FILE", help="Links such as 0-0 1-2, instead of aligning.")
    ] = None,
    source_trees: flags.SourceTrees = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Train a translation system on two text files."""
    with progress.show_progress(quiet):
        reorderkit.train(
            source,
            target,
            out,
            system=system,
            alignment=alignment,
            source_trees=source_trees,
            **settings,
        )
        progress.log.info(f"Wrote {out}, with untuned weights. Next: reorderkit tune")


@flags.with_flags(*flags.TUNING, *flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SEED)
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


@flags.with_flags(*flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SEED)
def translate(
    model: Annotated[Path, Argument(help="A model folder or a moses.ini.")],
    input: Annotated[Path | None, Argument(help="[default: standard input]")] = None,
    nbest: Annotated[
        int | None, Option(metavar="N", help="Write the N best, in Moses' n-best format.")
    ] = None,
    distinct: Annotated[bool, Option("--distinct", help="No translation twice in a list.")] = False,
    source_trees: flags.SourceTrees = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Translate tokenised text, one line for each line."""
    from reorderkit.api.using import decode
    from reorderkit.corpus.lines import require_files, stream_lines
    from reorderkit.formats.nbest import nbest_line

    del settings["seed"]  # The search is not random.
    path = None if input == Path("-") else input
    require_files([path] if path else [])
    lines = stream_lines(path, settings["encoding"])
    whole = list(lines) if path and path.is_file() else None
    # A bar would get in the way of translations, or of typing, on the same terminal.
    with progress.show_progress(quiet, bars=not sys.stdout.isatty()):
        k, given = 1 if nbest is None else nbest, lines if whole is None else whole
        results = decode(model, given, k, distinct, source_trees=source_trees, **settings)
        with progress.task("Translating", None if whole is None else len(whole)) as advance:
            for number, best in enumerate(results):
                if nbest is None:
                    print(best.text(), flush=True)
                else:
                    print(
                        "\n".join(nbest_line(number, one) for one in best.translations()),
                        flush=True,
                    )
                advance()


def export(
    model: Annotated[Path, Argument(help="A model folder.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    quiet: flags.Quiet = False,
) -> None:
    """Write a model as a Moses system: moses.ini and its tables."""
    with progress.show_progress(quiet):
        reorderkit.export(model, out)
        progress.log.info(f"Wrote {out / 'moses.ini'} and its tables.")
