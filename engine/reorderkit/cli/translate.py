"""`reorderkit translate`."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Option

import reorderkit
from reorderkit import keywords
from reorderkit.cli import flags
from reorderkit.cli.printing import print_table
from reorderkit.runtime import progress

if TYPE_CHECKING:
    from reorderkit.model.model import Model
    from reorderkit.search.derivations import KBest, Step

Answer = TypeVar("Answer")


@flags.with_flags(
    keywords.GlossaryKeywords,
    "sentences",
    keywords.SearchKeywords,
    "source_trees",
    "parser",
    "jobs",
    "scheduler",
    "seed",
)
def translate(
    model: flags.AnyModel,
    input: flags.Input = None,
    nbest: Annotated[
        int | None,
        Option(
            metavar="N", help="Write the N best translations of each line, in Moses' n-best format."
        ),
    ] = None,
    distinct: Annotated[
        bool, Option("--distinct", help="With --nbest, list no translation twice.")
    ] = False,
    rule_use: Annotated[
        bool,
        Option(
            "--rule-use",
            help="At the end, print how often each kind of rule was used, on standard error.",
        ),
    ] = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Translate text, writing one line for each line of input."""
    import functools

    from reorderkit.api.translate import decode, translate_each

    each: Callable[..., Iterator[tuple[str, list[tuple[Step, ...]]]]]
    each, derivations = functools.partial(translate_each, with_steps=rule_use), []
    if nbest is not None:
        answer = functools.partial(_listed, rule_use)
        each = functools.partial(decode, answer=answer, k=nbest, distinct=distinct)
    with answering(model, input, each, quiet, settings) as (_, answers):
        for text, steps in answers:
            print(text, flush=True)
            derivations += steps * rule_use
    if rule_use:
        from reorderkit.experiment.tables import rule_use_table

        with contextlib.redirect_stdout(sys.stderr):
            print_table(*rule_use_table([(model.name, reorderkit.RuleUse.of(derivations))]))


def _listed(with_steps: bool, number: int, best: "KBest") -> tuple[str, list[tuple["Step", ...]]]:
    from reorderkit.moses.nbest import nbest_lines

    return nbest_lines(number, best), [best.steps()] if with_steps else []


@contextlib.contextmanager
def answering(
    model: Path,
    input: Path | None,
    each: Callable[..., Iterator[Answer]],
    quiet: bool,
    settings: dict[str, Any],
) -> Iterator[tuple["Model", Iterator[Answer]]]:
    from reorderkit.corpus.lines import require_files
    from reorderkit.corpus.pairs import stream_sentences

    del settings["seed"]  # The search is not random.
    path = None if input == Path("-") else input
    require_files([path] if path else [])
    lines = stream_sentences(path, settings["encoding"])
    whole = list(lines) if path and path.is_file() else None

    def answers(loaded: "Model") -> Iterator[Answer]:
        with progress.task("Translating", None if whole is None else len(whole)) as advance:
            given = lines if whole is None else whole
            for one in each(loaded, given, **settings):
                yield one
                advance()

    # A bar would get in the way of translations, or of typing, on the same terminal.
    with progress.show_progress(quiet, bars=not sys.stdout.isatty()):
        loaded = reorderkit.load(model)
        yield loaded, answers(loaded)
