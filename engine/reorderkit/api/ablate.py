"""Comparing systems."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Unpack

import attrs

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Corpus, Links, Parallel
from reorderkit.corpus.loading import CorpusSource
from reorderkit.experiment.default_rows import expanded, for_trees, rows_named
from reorderkit.experiment.fold import folds_of, has_usable_trees, pooled_test, read_splits
from reorderkit.experiment.folder import (
    added_to_run,
    opened_store,
    publish,
    require_same_text,
    stored_format,
)
from reorderkit.experiment.gold import gold_places
from reorderkit.experiment.outside import read_output
from reorderkit.experiment.plan import (
    Plan,
    SystemConfig,
    leaving_one_out,
    named,
    swept,
)
from reorderkit.experiment.results import Results
from reorderkit.experiment.run import run
from reorderkit.experiment.score import score
from reorderkit.keywords import Sentences
from reorderkit.report.comparison import write_report
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.files import PathLike, temporary_folder
from reorderkit.settings.fields import settings_from
from reorderkit.settings.resources import Resources
from reorderkit.systems.registry import plugin_files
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
    runs: int | None = None,
    folds: int | None = None,
    oracle: bool | None = None,
    precision: float | None = None,
    metric: str | None = None,
    dev: Parallel | None = None,
    test: Parallel | None = None,
    gold: Links | None = None,
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForAblate],
) -> Results:
    """Train, tune and test several systems on one corpus, and write a report that compares them.

    The run is stored in the folder `out`, and a step that has already finished there is not
    repeated. `source` and `target` are short for `source_language` and `target_language`.

    `systems` is a list of specs or of known names such as "msd", and the first is the baseline. To
    name the rows yourself, write NAME=SPEC or give a dict from names to specs. A spec can change
    settings for its own system after an `@`. Values in braces give one row each, as in
    `distortion@beam={10,100}`. `outputs` adds a row for each outside system, from its name and its
    translations of test. With `add`, the new rows are added to the finished run in `out`, and they
    use that run's settings. `leave_one_out` compares one system with copies that each lack one of
    its plugins.

    Dev and test are split off from the corpus, unless you give `dev` and `test` or the corpus
    already has those parts. `folds` cross-validates, so that each pair of the corpus is tested
    once. `runs` aligns, trains and tunes that many times, with different seeds. With
    `precision=0.25`, cross-validation on the training text adds test sentences until the 95%
    interval of every gain is at most ±0.25 points.

    `metric` is "bleu" (the default), "chrf" or "chrf++". Tuning, the tables, the verdict and
    `precision` all use this metric. Unless `oracle` is False, the recommended system translates
    test again, guided by the references' word order, and its score is stored in `results.ceiling`.
    `gold` holds links that people made for sentences of test, and word order is then scored against
    those links too.
    """
    resources = settings_from(Resources, settings)
    languages = inputs.languages((source, target), (source_language, target_language))
    given = inputs.corpus_source(corpus, None, languages, alignment, source_trees)
    flags = {
        **dict(zip(("source_language", "target_language"), languages, strict=True)),
        **{"alignment": given.alignment, "source_trees": given.trees},
        **inputs.held_out_files(dev=dev, test=test),
        "gold": inputs.links(gold),
        **inputs.system_flags(settings),
        **{"runs": runs, "folds": folds, "precision": precision, "metric": metric},
        **{"oracle": oracle, "plugin": sorted(plugin_files.values())},
    }
    rows = list(expanded(_asked(systems or ())))
    if not (rows or add):
        rows = rows_named(defaults.COMPARED[-1:] if leave_one_out else defaults.COMPARED)
    flags = {name: value for name, value in flags.items() if value is not None}
    plan = swept(Plan(rows + _outside(outputs or ()), flags, list(map(str, given.paths))))
    plan = leaving_one_out(plan) if leave_one_out else plan
    return _ablate(plan, given, Path(temporary_folder() if out is None else out), add, resources)


def _ablate(
    plan: Plan, corpus: CorpusSource, folder: Path, adds: bool, resources: Resources
) -> Results:
    """Plan, run, score and report. Every input is read and checked before the folder is touched."""
    stored_format(folder)
    earlier = Results.load(folder) if adds else None
    plan = named(added_to_run(earlier, plan) if earlier else plan)
    flag = plan.flags.get
    corpus = attrs.evolve(
        corpus,
        languages=(flag("source_language"), flag("target_language")),
        alignment=flag("alignment"),
        trees=flag("source_trees"),
        held_out={part: plan.flags[part] for part in ("dev", "test") if part in plan.flags},
    )
    splits = read_splits(plan, corpus)
    plan = named(for_trees(plan, has_usable_trees(plan, splits[0])), warns=False)
    folds = folds_of(plan, splits)
    if earlier:
        require_same_text(earlier, folds[0])
    test, files = pooled_test(folds)[0], filter(None, (config.output for config in plan.systems))
    outside = [read_output(file, test, flag("encoding"), folder) for file in files]
    gold = None
    if flag("gold"):
        gold = gold_places(plan.flags["gold"], test, folds[0].split, flag("encoding"))
    with opened_store(folder) as store, resources.workspace(folder / "run") as work:
        with Executor(store, work, folds[0].words.words) as executor:
            record = run(plan, folds, outside, gold, executor)
        results = score(folder, record)
        publish(results, store)
        write_report(results)
    return results


def _asked(systems: Sequence[str] | Mapping[str, str]) -> list[SystemConfig]:
    if isinstance(systems, Mapping):
        return [SystemConfig.named(name, spec) for name, spec in systems.items()]
    return list(map(SystemConfig.of, [systems] if isinstance(systems, str) else systems))


def _outside(outputs: Sequence[str] | Mapping[str, Sentences]) -> list[SystemConfig]:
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
        SystemConfig.named(name, name, inputs.sentences(text, f"{name}'s output"))
        for name, text in given
    ]


def load_results(folder: PathLike) -> Results:
    """Read the results of an `ablate` run that has finished in this folder."""
    return Results.load(folder)
