"""`reorderkit ablate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import reorderkit
from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_table
from reorderkit.runtime import progress

if TYPE_CHECKING:
    from reorderkit.experiment.results import Results


@flags.with_flags(keywords.Languages, keywords.ForAblate, keywords.Trees)
def ablate(
    corpus: flags.Corpus,
    *,
    out: Annotated[Path, Option(metavar="DIR", help="The experiment folder to write or resume.")],
    system: Annotated[
        list[str] | None,
        Option(
            metavar="SPEC",
            help="Repeatable; the first is the baseline. Other flags can be set for one system: "
            "SPEC@lm-order=5,beam=50.  "
            f"[default: {', '.join(defaults.COMPARED_SYSTEMS)}]",
        ),
    ] = None,
    runs: Annotated[
        int,
        Option(
            metavar="N",
            help="Tune N times, if the optimizer draws random numbers.",
            rich_help_panel="Tuning",
        ),
    ] = 1,
    folds: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Cross-validate, so that every pair is tested.",
            rich_help_panel="Input",
        ),
    ] = None,
    precision: Annotated[
        float | None,
        Option(metavar="X", help="Test on parts of train too, until each gain is known to ±X."),
    ] = None,
    metric: Annotated[
        str,
        Option(
            metavar="bleu|chrf",
            help="For the verdict, the recommendation and --precision.",
            rich_help_panel="Tuning",
        ),
    ] = "bleu",
    oracle: Annotated[
        bool,
        Option(
            help="Translate test once more, guided by the references' order: a ceiling.",
            rich_help_panel="Search",
        ),
    ] = True,
    alignment: flags.Alignment = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Train, tune and test several systems, and compare them.

    From files, dev and test are split off. Without --distortion-limit, the corpus suggests one.
    """
    settings |= {"runs": runs, "folds": folds, "oracle": oracle, "alignment": alignment}
    settings |= {"precision": precision, "metric": metric}
    with progress.show_progress(quiet):
        results = reorderkit.ablate(corpus, out=out, systems=system, **settings)
    print_results(results)
    print_recommendation(results)


def print_results(results: "Results") -> None:
    from reorderkit.experiment.tables import (
        construction_table,
        gain_table,
        rule_use_table,
        score_table,
        trust_table,
    )

    print_table(*score_table(results.systems))
    baseline = results.systems[0].system
    print(f"\np: against {baseline}, two-sided. It and the intervals count tuning's noise.\n")
    if signature := results.signature.detokenized_bleu:
        print(f"BLEU is of the tokens. The rest is of the detokenised output: {signature}\n")
    if len(results.systems) > 1:
        print_table(*gain_table(results.systems))
        print()
    if results.constructions:
        print_table(*construction_table(results.constructions[:5], len(results.systems)))
        print()
    print_table(*trust_table(results.systems))
    print()
    if results.smallest_difference is not None:
        print(f"This test set shows differences from {results.smallest_difference:.2f} BLEU up.\n")
    if (use := rule_use_table([(one.system, one.rule_use) for one in results.systems])).rows:
        print_table(*use)
        print()
    print(results.verdict, *results.warnings, sep="\n")
    if results.deciding_command:
        undecided = f"{len(results.undecided())} of {len(results.comparisons)}"
        print(f"Pairs that are undecided: {undecided}. This tests them on more of the corpus:")
        print(f"  {results.deciding_command}")
    if results.ceiling:
        print(results.ceiling)
    print(f"Report: {results.folder / 'report.html'}")
    print(f"All figures, and the paths of models and outputs: {results.folder / 'results.json'}")


def print_recommendation(results: "Results") -> None:
    assert results.recommended is not None
    print(f"\nRecommended: {results.recommended.system}\n{results.recommended.reason}")
    print(f"To train it anew:\n  {results.recommended.train_command}")
    print(f"To translate standard input with its tuned model:\n  {results.translate_command()}")
