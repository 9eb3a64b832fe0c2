"""`reorderkit explain`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress


@flags.with_flags(keywords.Search, keywords.Trees)
def explain(
    model: flags.AnyModel,
    sentence: Annotated[str, Argument(help="One source sentence, in quotes.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a page, with a picture.")
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Show each decision in a sentence's translation, and what drove it."""
    import attrs

    from reorderkit.analysis.explanation import lines_of, score_table

    with progress.show_progress(quiet):
        found = reorderkit.explain(model, sentence, out, **settings)
    if json:
        rest = attrs.asdict(attrs.evolve(found, steps=()))
        print_json(rest | {"steps": [step._asdict() for step in found.steps]})
        return
    print(*found.source)
    print(*found.target, end="\n\n")
    for line in lines_of(found):
        indent = "│ " * line.depth
        print(f"{indent}{line.kind}: {line.source} → {line.target}")
        for summary, evidence in line.decisions:
            print(f"{indent}    {summary}")
            for one in evidence:
                weight = "" if one.weight is None else f"{one.weight:+z.2f} "
                print(f"{indent}        {weight}{one.template}: {one.value}")
    print()
    print_table(*score_table(found))
