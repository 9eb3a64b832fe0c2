"""`reorderkit explain`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress

if TYPE_CHECKING:
    from reorderkit.analysis.learned import Learned


@flags.with_flags(keywords.GlossaryKeywords, keywords.SearchKeywords, "source_trees", "parser")
def explain(
    model: flags.AnyModel,
    sentence: Annotated[
        str | None, Argument(help="The source sentence to explain, in quotes.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            metavar="FILE.html", help="Also write the explanation as an HTML page, with a picture."
        ),
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Show what a model has learned, or each decision in a sentence's translation."""
    import attrs

    from reorderkit.analysis.explanation import lines_of, score_table

    if sentence is None:
        with progress.show_progress(quiet):
            learned = reorderkit.explain(model, None, out, **settings)
        if json:
            print_json(attrs.asdict(learned))
        else:
            _print_learned(learned)
        return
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


def _print_learned(learned: "Learned") -> None:
    from reorderkit.analysis.learned import LEGEND, cue_table, weight_table

    for note in learned.notes:
        print(note, end="\n\n")
    for part in learned.plugins:
        print(f"== {part.plugin}")
        if part.weights:
            print_table(*weight_table(part.weights))
        for note in part.notes:
            print(note)
        for kind, cues in part.cues.items():
            print(f"\nThe '{kind}' model:")
            print_table(*cue_table(cues), labels=3)
        print()
    if any(part.cues for part in learned.plugins):
        print(textwrap.fill(LEGEND, 80))
