"""Comparing systems."""

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links
from reorderkit.api.plugins import usable
from reorderkit.experiment.ablation import Experiment
from reorderkit.experiment.results import Results
from reorderkit.keywords import Sentences
from reorderkit.report.comparison import write_report
from reorderkit.runtime.files import PathLike, temporary_folder


@checked
def ablate(
    corpus: Corpus,
    source: str | None = None,
    target: str | None = None,
    out: PathLike | None = None,
    *,
    systems: Sequence[str] | None = None,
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

    With `precision`, parts of the training text are tested too, until every gain is known to
    within so much. That, the verdict and the recommendation go by the `metric`: "bleu" or "chrf".
    """
    common, resources = inputs.system_settings(settings)
    languages = inputs.languages((source, target), (source_language, target_language))
    given = inputs.corpus_source(corpus, None, languages, alignment, source_trees)
    specs = [systems] if isinstance(systems, str) else systems or usable(defaults.COMPARED_SYSTEMS)
    folder = temporary_folder() if out is None else out
    experiment = Experiment(
        Path(folder), given, common, runs, folds, resources, oracle, precision, metric
    )
    return experiment.run(specs, write_report)


def load_results(folder: PathLike) -> Results:
    """What `ablate` returned when it finished in this folder."""
    return Results.load(folder)
