"""`reorderkit classify`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress

if TYPE_CHECKING:
    from reorderkit.analysis.classification import ModelReport


@flags.with_flags(keywords.LanguageKeywords, keywords.ExampleKeywords, "source_trees")
def classify(
    corpus: flags.Corpus,
    system: Annotated[
        list[str], Option(metavar="SPEC", help="A system whose models are tested. Repeatable.")
    ],
    alignment: flags.Alignment = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Test how well models predict orientations, without translating.

    The models learn from the first nine tenths of train, and are tested on the last tenth.
    """
    import attrs

    settings |= {"alignment": alignment}
    with progress.show_progress(quiet):
        results = reorderkit.classify(corpus, systems=system, **settings)
    if json:
        print_json({"systems": [attrs.asdict(result) for result in results]})
        return
    for result in results:
        for model in result.models:
            _print_model(result.system, model)
    rows = [
        (one.system, f"{one.examples:,}", f"{one.baseline_error:.2f}", f"{one.error:.2f}")
        for one in results
    ]
    print_table(("system", "held-out examples", "majority error %", "error %"), rows)
    if overlap := results[0].overlap:
        fate = "were kept" if settings["keep_overlap"] else "were left out"
        print(f"\n{overlap:,} training pairs share a sentence with the held-out ones, and {fate}.")


def _print_model(system: str, model: "ModelReport") -> None:
    from reorderkit.analysis.learned import cue_table

    print(f"== {system}: the '{model.kind}' model of {model.plugin}")
    print(
        f"Error {model.error:.2f}%, against {model.baseline_error:.2f}% for the majority class.\n"
    )
    print_table(
        ("true \\ predicted", *model.orientations),
        [
            (name, *(f"{count:,.0f}" for count in row))
            for name, row in zip(model.orientations, model.confusion, strict=True)
        ],
    )
    print()
    ratios = [(name, f"{ratio:z.4f}") for name, ratio in model.gain_ratios.items()]
    print_table(("template", "information gain ratio"), ratios)
    print()
    headings, rows = cue_table(model.strongest)
    strengths = (f"{feature.strength:z.2f}" for feature in model.strongest)
    rows = [(*row, strength) for row, strength in zip(rows, strengths, strict=True)]
    print_table((*headings, "strength"), rows, labels=3)
    print()
