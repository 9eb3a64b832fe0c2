"""How much is left to gain: one system's test, again with the oracle's guide."""

import functools
from collections.abc import Sequence
from pathlib import Path

from reorderkit.analysis.oracle import guided_translations
from reorderkit.evaluation.significance import paired_difference
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.figures import Ceiling
from reorderkit.experiment.fold import Fold
from reorderkit.experiment.outcome import OUTPUT, written_lines
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.results import Results
from reorderkit.experiment.trial import MODEL, Trial
from reorderkit.model.folder import load_model_folder
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import RECORD, run_step
from reorderkit_core.contract.hookspecs import SECOND_PASS

_ORACLE = "oracle"


def ceiling_of(results: Results, ranking: Sequence[int], pooled: Pooled) -> Ceiling | None:
    """Of the first system in the `ranking` that can reorder, and whose search has the last word."""
    systems = [trial.system for trial in pooled.trials[0]]
    unfit = [system.monotone or any(map(system.with_hook, SECOND_PASS)) for system in systems]
    best = next((number for number in ranking if not unfit[number]), None)
    if best is None:
        return None
    folds = pooled.tuned_folds  # The further parts of --precision are not worth the time.
    lines = [line for fold, trials in folds for line in _guided(trials[best], fold)]
    lines = [lines[row] for row in pooled.order[: len(lines)]]
    output = pooled.home_of(best) / _ORACLE / OUTPUT
    if len(folds) > 1:
        with files.replacing(output.parent) as draft:
            files.write_lines(draft / OUTPUT, lines)
    row, metric = results.systems[best], results.metric
    text = TextMetrics(pooled.test, pooled.folds[0].usual.preprocessing)
    unguided = pooled.outcomes[best][0].lines[: len(lines)]
    gain = paired_difference(
        text.counts(metric, lines), text.counts(metric, unguided), results.signature.seed, metric
    )
    return Ceiling(
        row.system,
        text.score("bleu", lines),
        gain.gain,
        gain.interval,
        output.relative_to(results.folder).as_posix(),
        row.name,
        metric,
        text.score(metric, lines),
        results.is_testable,
    )


def _guided(trial: Trial, fold: Fold) -> list[str]:
    inputs = {"tested": files.read_json(trial.tested(0) / RECORD), "seed": fold.usual.settings.seed}
    run_step(trial.folder / _ORACLE, inputs, functools.partial(_translate, trial, fold))
    return written_lines(trial.folder / _ORACLE / OUTPUT)


def _translate(trial: Trial, fold: Fold, draft: Path) -> None:
    model = load_model_folder(trial.tuned(0) / MODEL, is_own=True)
    test = fold.test if trial.manifest()["reads_trees"] else fold.test.with_trees(None)
    lines = []
    with progress.task(f"Translating with {trial.name}, as an oracle", len(test.source)) as advance:
        for line in guided_translations(model, test, fold.reference_places(), trial.trainer.work):
            lines.append(line)
            advance()
    files.write_lines(draft / OUTPUT, lines)
