"""`reorderkit align`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress


@flags.with_flags(keywords.LanguageKeywords, "encoding", "columns", "max_length", "jobs", "seed")
def align(
    source: flags.SourceFile,
    target: flags.TargetFile = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="The file to write the links to.  [default: standard output]"),
    ] = None,
    gold: Annotated[
        Path | None,
        Option(
            metavar="NAME.align",
            help="Print the error against these gold links, instead of the links found. Their "
            "sentences are NAME.SOURCE and NAME.TARGET, or else the text's first lines.",
        ),
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Link the words of tokenised text, for --alignment or for other tools."""
    import attrs

    if json and gold is None:
        raise reorderkit.ReorderkitError("--json prints the scores, which need --gold.")
    with progress.show_progress(quiet):
        found = reorderkit.align(source, target, out, gold=gold, **settings)
    if found.scores is None:
        sys.stdout.writelines(f"{line}\n" for line in (() if out else found.lines()))
    elif json:
        print_json(attrs.asdict(found.scores))
    else:
        scores = found.scores
        rows = {"alignment error rate": scores.error_rate, "precision": scores.precision}
        rows["recall"] = scores.recall
        print_table(
            (f"{scores.pairs:,} gold pairs", ""), [(k, f"{v:.1f}%") for k, v in rows.items()]
        )
