"""The commands that use a model: `translate`, `preorder` and `explain`."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

import reorderkit
from reorderkit import defaults, progress
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table

if TYPE_CHECKING:
    from reorderkit.model.model import Model
    from reorderkit.search.derivations import KBest, Step

Answer = TypeVar("Answer")
AnyModel = Annotated[Path, Argument(help="A model folder or a moses.ini.")]
Input = Annotated[Path | None, Argument(help="[default: standard input]")]


@flags.with_flags(*flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SCHEDULER, flags.SEED)
def translate(
    model: AnyModel,
    input: Input = None,
    nbest: Annotated[
        int | None, Option(metavar="N", help="Write the N best, in Moses' n-best format.")
    ] = None,
    distinct: Annotated[bool, Option("--distinct", help="No translation twice in a list.")] = False,
    rule_use: Annotated[
        bool, Option("--rule-use", help="End with a count of the rules used, on standard error.")
    ] = False,
    source_trees: flags.SourceTrees = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Translate text, one line for each line."""
    import functools

    answer, derivations = functools.partial(_output, nbest is not None, rule_use), []
    settings |= {"k": 1 if nbest is None else nbest, "distinct": distinct}
    with _decoding(model, input, answer, quiet, source_trees, settings) as (loaded, answers):
        for text, steps in answers:
            print(loaded.detokenized(text) if nbest is None else text, flush=True)
            derivations += [steps] * rule_use
    if rule_use:
        from reorderkit.report.tables import rule_use_table

        with contextlib.redirect_stdout(sys.stderr):
            print_table(*rule_use_table([(model.name, reorderkit.RuleUse.of(derivations))]))


@flags.with_flags(*flags.SEARCH, flags.ENCODING, flags.JOBS, flags.SCHEDULER, flags.SEED)
def preorder(
    model: AnyModel,
    input: Input = None,
    permutation: Annotated[
        bool, Option("--permutation", help="Write the words' source positions, from 0.")
    ] = False,
    nbest: Annotated[
        int, Option(metavar="N", help="How many translations vote on the order. 1 is fastest.")
    ] = defaults.PREORDER_NBEST,
    source_trees: flags.SourceTrees = None,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Put source text into the word order of the target language."""
    from reorderkit.api.using import preordered

    settings |= {"k": nbest, "distinct": True}
    with _decoding(model, input, preordered, quiet, source_trees, settings) as (_, answers):
        for one in answers:
            print(*(one.permutation if permutation else one.words), flush=True)


@flags.with_flags(*flags.SEARCH)
def explain(
    model: AnyModel,
    sentence: Annotated[str, Argument(help="One source sentence, in quotes.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a page, with a picture.")
    ] = None,
    source_trees: flags.SourceTrees = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Show each decision in a sentence's translation, and what drove it."""
    import attrs

    from reorderkit.report.explanation import lines_of, score_table

    with progress.show_progress(quiet):
        found = reorderkit.explain(model, sentence, out, source_trees=source_trees, **settings)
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
                weight = "" if one.weight is None else f"{one.weight:+.2f} "
                print(f"{indent}        {weight}{one.template}: {one.value}")
    print()
    print_table(*score_table(found))


def _output(
    as_list: bool, with_steps: bool, number: int, best: "KBest"
) -> tuple[str, tuple["Step", ...]]:
    from reorderkit.formats.nbest import nbest_lines

    return nbest_lines(number, best) if as_list else best.text(), best.steps() if with_steps else ()


@contextlib.contextmanager
def _decoding(
    model: Path,
    input: Path | None,
    answer: Callable[[int, "KBest"], Answer],
    quiet: bool,
    trees: Path | None,
    settings: dict[str, Any],
) -> Iterator[tuple["Model", Iterator[Answer]]]:
    from reorderkit.api.using import decode
    from reorderkit.corpus.lines import require_files, stream_lines

    del settings["seed"]  # The search is not random.
    path = None if input == Path("-") else input
    require_files([path] if path else [])
    lines = stream_lines(path, settings["encoding"])
    whole = list(lines) if path and path.is_file() else None

    def answers(loaded: "Model") -> Iterator[Answer]:
        with progress.task("Translating", None if whole is None else len(whole)) as advance:
            given = lines if whole is None else whole
            for one in decode(loaded, given, answer, source_trees=trees, **settings):
                yield one
                advance()

    # A bar would get in the way of translations, or of typing, on the same terminal.
    with progress.show_progress(quiet, bars=not sys.stdout.isatty()):
        loaded = reorderkit.load(model)
        yield loaded, answers(loaded)
