"""`reorderkit preorder-corpus`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import reorderkit
from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_table
from reorderkit.runtime import progress


@flags.with_flags(keywords.LanguageKeywords, keywords.ForPreorderCorpus)
def preorder_corpus(
    corpus: flags.Corpus,
    *,
    out: Annotated[Path, Option(metavar="DIR", help="The corpus folder to write.")],
    system: Annotated[
        str, Option(metavar="SPEC", help="The system that predicts the word order.")
    ] = defaults.PREORDERER,
    alignment: flags.Alignment = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Write a copy of a corpus with the source in the target's word order.

    The copy has train, dev and test. If the corpus is given as files, dev and test are split off
    from it.
    """
    with progress.show_progress(quiet):
        found = reorderkit.preorder_corpus(
            corpus, out, system=system, alignment=alignment, **settings
        )
    print_table(*found.table())
    print("\n100 is the target's order. The model has learned from train, so go by dev and test.")
    print(f"Corpus: {out}\nModel, for `reorderkit preorder`: {out / 'model'}")
