"""`reorderkit stats`."""

from typing import Any

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress

_CONSTRUCTIONS_SHOWN = 20
_JUMPS_SHOWN = (0, 2, 4, 6, 8, 12, 18)


@flags.with_flags(keywords.LanguageKeywords, keywords.ReadingKeywords, "source_trees")
def stats(
    source: flags.SourceFile,
    target: flags.TargetFile = None,
    alignment: flags.Alignment = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Measure how much a corpus reorders and where, and suggest a distortion limit."""
    import attrs

    with progress.show_progress(quiet):
        statistics = reorderkit.stats(source, target, alignment=alignment, **settings)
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
    print_table(("construction, by its number of swaps", "count", "swapped"), constructions)
    print(f"\nSuggested: --distortion-limit {statistics.suggested_distortion_limit}")
