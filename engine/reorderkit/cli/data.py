"""`reorderkit data`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import reorderkit
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress


def data(
    name: Annotated[
        str | None,
        Argument(help="The corpus to fetch: a name from the list, or opus:CORPUS:SOURCE-TARGET."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="The folder to download into.  [default: the corpus' name]"),
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """List a few public corpora, or fetch one."""
    import attrs

    known = reorderkit.corpora()
    if name is not None:
        from reorderkit.api.data import fetched

        with progress.show_progress(quiet):
            corpus, path = fetched(name, out)
        print(
            f"{path}: {corpus.pairs:,} pairs. Licence: {corpus.licence}. Credit: {corpus.credit}."
        )
        place = shlex.quote(f"runs/{(path if path.is_dir() else path.parent).resolve().name}")
        print(f"Next: reorderkit ablate {shlex.quote(str(path))} {corpus.flags} --out {place}")
    elif json:
        print_json({"corpora": list(map(attrs.asdict, known))})
    else:
        rows = [(c.name, c.licence, c.credit, f"{c.pairs:,}", f"{c.megabytes:.1f}") for c in known]
        print_table(("corpus", "licence", "credit", "pairs", "MB"), rows, labels=3)
        print("\nOr any corpus and pair of OPUS (opus.nlpl.eu): reorderkit data opus:Tatoeba:ar-en")
