"""`reorderkit preorder`."""

from typing import Annotated, Any

from typer import Option

from reorderkit import defaults, keywords
from reorderkit.cli import flags
from reorderkit.cli.translate import answering


@flags.with_flags(
    keywords.SearchKeywords, "source_trees", "parser", "encoding", "jobs", "scheduler", "seed"
)
def preorder(
    model: flags.AnyModel,
    input: flags.Input = None,
    permutation: Annotated[
        bool,
        Option(
            "--permutation",
            help="Write each word's source position, counted from 0, instead of the word.",
        ),
    ] = False,
    nbest: Annotated[
        int,
        Option(
            metavar="N",
            help="The number of translations that vote on the order. It is not used if a model "
            "predicts the order of the whole sentence.",
        ),
    ] = defaults.PREORDER_NBEST,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Put source text into the word order of the target language."""
    from reorderkit.api.preorder import preorder_each

    with answering(model, input, preorder_each, quiet, settings | {"k": nbest}) as (_, answers):
        for one in answers:
            print(*(one.permutation if permutation else one.words), flush=True)
