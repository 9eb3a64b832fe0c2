"""`reorderkit stats`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table, print_text
from reorderkit.runtime import progress

_CONSTRUCTIONS_SHOWN = 20
_JUMPS_SHOWN = (0, 2, 4, 6, 8, 12, 18)


@flags.with_flags(keywords.LanguageKeywords, keywords.ReadingKeywords, "source_trees", "parser")
def stats(
    source: flags.SourceFile,
    target: flags.TargetFile = None,
    alignment: flags.Alignment = None,
    plot: Annotated[
        Path | None,
        Option(
            metavar="FILE.svg",
            help="Draw the profile of both languages' word order in this file. This needs "
            "--parser or --source-trees.",
        ),
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Measure how much a corpus reorders and where, and suggest a distortion limit.

    With a --parser for either language, it also describes the word order of both languages.
    """
    import attrs

    from reorderkit.report.profile import profile_sentences, profile_table

    with progress.show_progress(quiet):
        statistics = reorderkit.stats(source, target, alignment=alignment, plot=plot, **settings)
    if json:
        print_json(attrs.asdict(statistics))
        return
    rows = [
        ("Kendall's tau (1: the same order, -1: reversed)", f"{statistics.kendall_tau:z.3f}"),
        ("steps that are monotone", f"{statistics.monotone:.1%}"),
        ("  swaps", f"{statistics.swap:.1%}"),
        ("  discontinuous", f"{statistics.discontinuous:.1%}"),
        ("sentences that a BTG can reach", f"{statistics.btg_reachable:.1%}"),
        ("mean jump, in words", f"{statistics.mean_jump:.2f}"),
        *(
            (f"  jumps of more than {n}", f"{sum(statistics.jumps[n + 1 :]):.1%}")
            for n in _JUMPS_SHOWN
        ),
    ]
    print_table((f"{statistics.pairs:,} sentence pairs", ""), rows)
    constructions = [
        (f"{found.label}  {found.description}".strip(), f"{found.count:,}", f"{found.swapped:.0%}")
        for found in statistics.constructions[:_CONSTRUCTIONS_SHOWN]
    ]
    print()
    print_table(("construction", "count", "swapped"), constructions)
    if statistics.word_order:
        print()
        print_table(*profile_table(statistics.word_order), labels=4)
        print_text("", *profile_sentences(statistics.word_order))
    print(f"\nSuggested: --distortion-limit {statistics.suggested_distortion_limit}")
