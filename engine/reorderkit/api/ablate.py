"""Comparing systems."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.api.plugins import usable_each
from reorderkit.experiment.ablation import Experiment
from reorderkit.experiment.folder import LONGEST_NAME
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row, leaving_one_out, swept
from reorderkit.keywords import Sentences
from reorderkit.report.comparison import write_report
from reorderkit.runtime.files import PathLike, temporary_folder
from reorderkit.systems.specs import FREE
from reorderkit_core import ReorderkitError


@checked
def ablate(
    corpus: Corpus,
    source: str | None = None,
    target: str | None = None,
    out: PathLike | None = None,
    *,
    systems: Sequence[str] | Mapping[str, str] | None = None,
    outputs: Sequence[str] | Mapping[str, Sentences] | None = None,
    add: bool = False,
    leave_one_out: bool = False,
    runs: int = 1,
    folds: int | None = None,
    oracle: bool = True,
    precision: float | None = None,
    metric: str = "bleu",
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForAblate],
) -> Results:
    """Train, tune and test each system, and write a report. Finished steps are not repeated.

    Unless the corpus has parts, `dev` and `test` are split off. With `folds`, each of its pairs is
    tested once. A spec can change settings for itself, after `@`. `source` and `target` are short
    for the two languages. With `oracle`, the results have a ceiling.

    `systems` are specs, each perhaps as NAME=SPEC, or a dict of them by name. Values in braces
    give a row each. `outputs` are outside systems' translations of `test`, by name. With `add`, the
    rows of the finished run in `out` stay. `leave_one_out` takes each plugin out of one system.

    With `precision`, parts of the training text are tested too, until every gain is known to
    within so much. That, the tables and the verdict go by the `metric`: "bleu", "chrf" or
    "chrf++".
    """
    common, resources = inputs.system_settings(settings)
    languages = inputs.languages((source, target), (source_language, target_language))
    given = inputs.corpus_source(corpus, None, languages, alignment, source_trees)
    rows = swept(_asked(systems or ()))
    if not rows and not add:
        rows = _default_rows()[-1 if leave_one_out else 0 :]
    rows = (leaving_one_out(rows) if leave_one_out else rows) + _outside(outputs or ())
    folder = Path(temporary_folder() if out is None else out)
    experiment = Experiment(
        folder, given, common, runs, folds, resources, oracle, precision, metric, add
    )
    return experiment.run(rows, write_report)


def _asked(systems: Sequence[str] | Mapping[str, str]) -> list[Row]:
    if isinstance(systems, Mapping):
        return [Row.named(name, spec) for name, spec in systems.items()]
    return list(map(Row.of, [systems] if isinstance(systems, str) else systems))


def _default_rows() -> list[Row]:
    """Those with short specs keep the folders that are named after them."""
    names: dict[str, str] = {}
    for name, spec in zip(
        defaults.COMPARED_NAMES, usable_each(defaults.COMPARED_SYSTEMS), strict=True
    ):
        names.setdefault(spec, name)
    return [
        Row(spec, name, True, name * (len(spec) > LONGEST_NAME))
        for spec, name in names.items()
        if spec
    ] or [Row(FREE)]


def _outside(outputs: Sequence[str] | Mapping[str, Sentences]) -> list[Row]:
    if not isinstance(outputs, Mapping):
        parted = [
            text.partition("=") for text in ([outputs] if isinstance(outputs, str) else outputs)
        ]
        for name, _, file in parted:
            if not file:
                raise ReorderkitError(
                    f"--output takes NAME=FILE, such as moses=out.txt, not {name}."
                )
        given: list[tuple[str, Sentences]] = [(name, file) for name, _, file in parted]
    else:
        given = list(outputs.items())
    return [
        Row.named(name, name, inputs.sentences(text, f"{name}'s output")) for name, text in given
    ]


def load_results(folder: PathLike) -> Results:
    """What `ablate` returned when it finished in this folder."""
    return Results.load(folder)
