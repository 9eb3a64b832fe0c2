"""`reorderkit ablate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import reorderkit
from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import WIDTH, print_command, print_table, print_text
from reorderkit.runtime import progress
from reorderkit.settings.comparison import ComparisonSettings

if TYPE_CHECKING:
    from reorderkit.experiment.results import Results


@flags.with_flags(
    keywords.LanguageKeywords,
    keywords.ForAblate,
    "source_trees",
    "dev",
    "test",
    "gold",
    ComparisonSettings,
)
def ablate(
    corpus: flags.Corpus,
    *,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="The folder for the results. An interrupted run in it is resumed.  [default: "
            "runs/CORPUS]",
        ),
    ] = None,
    system: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]SPEC",
            help="A system to compare, as a spec or a name such as msd, full or papers (the five "
            "papers' models). Repeat the flag for each system, with the baseline first.  "
            "[default: papers, msd+neural and full]",
        ),
    ] = None,
    output: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=FILE",
            help="Add a row for an outside system, from a file with its translations of test. "
            "Repeatable.",
            rich_help_panel="Rows",
        ),
    ] = None,
    add: Annotated[
        bool,
        Option(
            "--add",
            help="Add rows to the finished run in --out, keeping its rows and flags.",
            rich_help_panel="Rows",
        ),
    ] = False,
    leave_one_out: Annotated[
        bool,
        Option(
            "--leave-one-out",
            help="Compare one system with copies of it that each lack one plugin.",
            rich_help_panel="Rows",
        ),
    ] = False,
    alignment: flags.Alignment = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Train, tune and test several systems, and compare them.

    Dev and test are split off from the corpus, unless you give them. Without --distortion-limit,
    the limit is chosen from the jumps in the corpus.

    A spec can set flags for its own system, as in SPEC@lm-order=5,beam=50. Values in braces give
    one row each, as in 'SPEC@beam={10,100}'.
    """
    settings |= {"alignment": alignment, "outputs": output}
    settings |= {"add": add, "leave_one_out": leave_one_out}
    out = out or _default_folder(
        corpus[0], settings["source_language"], settings["target_language"]
    )
    with progress.show_progress(quiet):
        results = reorderkit.ablate(corpus, out=out, systems=system, **settings)
    print_results(results)
    print_recommendation(results)


def _default_folder(corpus: Path, source: str | None, target: str | None) -> Path:
    """Named after the corpus and the direction, so that the same command finds it again."""
    name = corpus.resolve().name if corpus.is_dir() else corpus.name
    direction = "-".join(filter(None, (source, target)))
    if not name.endswith(direction):
        name = f"{name}-{direction}"
    return Path(defaults.RUNS_FOLDER, name)


def print_results(results: "Results") -> None:
    from reorderkit.experiment.tables import claim_table, short_table

    print_table(*short_table(results.systems, results.view), width=WIDTH)
    if len(results.systems) > 1:
        stars = " *: it passes its test." * results.is_testable
        print(f"\nThe gain is over the first row, with its 95% interval.{stars}")
    print_text(results.order_note())
    if signature := results.signature.detokenized_bleu:
        print(f"BLEU and chrF are sacreBLEU's, of the raw text:\n  {signature}")
    print()
    print_text(
        *results.verdict.splitlines(), *results.notes(), *map(str, filter(None, [results.ceiling]))
    )
    if results.claims:
        print()
        print_table(
            *claim_table(results.claims, results.names, results.view), labels=3, width=WIDTH
        )
        print()
    if results.deciding_command:
        undecided = f"{len(results.undecided())} of {len(results.comparisons)}"
        print(f"Pairs that are undecided: {undecided}. This tests them on more of the corpus:")
        print_command(results.deciding_command)
    print(f"Report: {results.folder / 'report.html'}")
    print(f"All figures, and the paths of models and outputs: {results.folder / 'results.json'}")


def print_recommendation(results: "Results") -> None:
    recommended = results.recommended
    assert recommended is not None
    print_text("", f"Recommended: {results[recommended.system].name}", recommended.reason)
    print_text(*filter(None, [recommended.next_step]))
    print("To train it anew:")
    print_command(recommended.train_command)
    print("To translate standard input with its tuned model:")
    print_command(str(results.translate_command()))
