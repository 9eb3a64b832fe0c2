"""How much is left to gain: one system's test, again with the oracle's guide."""

import functools
from collections.abc import Sequence
from pathlib import Path

from reorderkit.analysis.oracle import guided_translations
from reorderkit.corpus.held_out import HeldOut
from reorderkit.evaluation.bootstrap import bleu_of, sentence_counts
from reorderkit.evaluation.significance import paired_difference
from reorderkit.experiment.figures import Ceiling
from reorderkit.experiment.folder import system_folder
from reorderkit.experiment.outcome import COUNTS, OUTPUT, written_lines
from reorderkit.experiment.results import Results
from reorderkit.experiment.trial import MODEL, Trial
from reorderkit.model.arrays import load_array
from reorderkit.model.folder import load_model_folder
from reorderkit.runtime import files, progress
from reorderkit.runtime.steps import RECORD, run_step
from reorderkit_core import Array

_ORACLE = "oracle"


def ceiling_of(
    results: Results,
    ranking: Sequence[int],
    by_fold: Sequence[Sequence[Trial]],
    tests: Sequence[HeldOut],
    test: HeldOut,
    order: Array | None,
) -> Ceiling | None:
    """Of the first system in the `ranking` that can reorder.

    `order` puts the lines of the folds' `tests`, end to end, into the order of the whole `test`.
    """
    best = next((n for n in ranking if not by_fold[0][n].system.monotone), None)
    if best is None:
        return None
    folder, row, trial = results.folder, results.systems[best], by_fold[0][best]
    parts = (_guided(trials[best], test) for trials, test in zip(by_fold, tests, strict=True))
    lines = [line for part in parts for line in part]
    output = system_folder(folder, trial.spec) / _ORACLE / OUTPUT
    if order is not None:
        lines = [lines[number] for number in order]
        with files.replacing(output.parent) as draft:
            files.write_lines(draft / OUTPUT, lines)
    guided = sentence_counts(lines, test.references)
    unguided = load_array((folder / row.output).with_name(COUNTS))
    gain = paired_difference(guided, unguided, trial.trainer.settings.seed)
    path = output.relative_to(folder).as_posix()
    return Ceiling(row.system, bleu_of(guided.sum(axis=0)), gain.gain, gain.interval, path)


def _guided(trial: Trial, test: HeldOut) -> list[str]:
    inputs = {"tested": files.read_json(trial.tested(0) / RECORD)}
    run_step(trial.folder / _ORACLE, inputs, functools.partial(_translate, trial, test))
    return written_lines(trial.folder / _ORACLE / OUTPUT)


def _translate(trial: Trial, test: HeldOut, draft: Path) -> None:
    model, trainer = load_model_folder(trial.tuned(0) / MODEL, is_own=True), trial.trainer
    test = test if trial.manifest()["reads_trees"] else test.with_trees(None)
    found = guided_translations(model, trainer.text, test, trainer.settings.seed, trainer.work)
    lines = []
    with progress.task(f"Translating with {trial.spec}, as an oracle", len(test.source)) as advance:
        for line in found:
            lines.append(line)
            advance()
    files.write_lines(draft / OUTPUT, lines)
