"""From the folders of an ablation's steps to its results."""

import itertools
import statistics
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from reorderkit.corpus.statistics import Statistics
from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.metrics import bleu_figures
from reorderkit.evaluation.significance import Estimate, Noise
from reorderkit.experiment.figures import Comparison, SystemResult
from reorderkit.experiment.folder import system_folder
from reorderkit.experiment.outcome import COUNTS, FIGURES, LINKS, OUTPUT, Checks, Outcome
from reorderkit.experiment.results import Results
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import MODEL, Trial, tested
from reorderkit.experiment.verdict import verdict
from reorderkit.model.arrays import load_array
from reorderkit.runtime import files
from reorderkit.tuning.bleu import bleu


def collect_results(
    folder: Path,
    specs: Sequence[str],
    by_fold: Sequence[Sequence[Trial]],
    runs: int,
    corpus: Statistics,
    signature: Signature,
) -> Results:
    rows, estimates, searches, counts = list[SystemResult](), list[Estimate](), [], []
    for spec, trial in zip(specs, by_fold[0], strict=True):
        tests = [tested(system_folder(folder, trial.spec), run) for run in range(runs)]
        checks = Outcome.read(tests[0]).checks
        assert checks is not None
        counts.append([load_array(test / COUNTS) for test in tests])
        resampled = [ResampledBleu.of(run_counts, signature.seed) for run_counts in counts[-1]]
        retuned = Noise.among([100 * bleu(np.array(sums)) for sums in checks.retuned])
        estimates.append(Estimate(resampled, retuned))
        searches.append(checks.search)
        rows.append(_row(folder, spec, trial, tests[0], checks, estimates, signature))
    pairs = list(itertools.combinations(range(len(specs)), 2))
    differences = [estimates[b].against(estimates[a]) for a, b in pairs]
    comparisons = [
        Comparison(specs[b], specs[a], difference.gain, difference.interval, difference.p_value)
        for (a, b), difference in zip(pairs, differences, strict=True)
    ]
    margins = [
        difference.noise.margin
        for (a, b), difference in zip(pairs, differences, strict=True)
        if not np.array_equal(counts[a], counts[b])
    ]
    warnings = [*search_warnings(specs, estimates, searches, signature.seed)]
    warnings += [
        f"Tuning could not improve {row.system} on the weights of {row.started_from}, so it keeps "
        "those, with any new features at 0."
        for row, *trials in zip(rows, *by_fold, strict=True)
        if row.started_from and not any(t.manifest()["provenance"]["kept_round"] for t in trials)
    ]
    return Results(
        folder,
        rows,
        verdict(specs, estimates),
        corpus,
        signature,
        comparisons,
        statistics.median(margins) if margins else None,
        warnings,
        len(by_fold) if len(by_fold) > 1 else None,
    )


def _row(
    folder: Path,
    spec: str,
    trial: Trial,
    test: Path,
    checks: Checks,
    estimates: Sequence[Estimate],
    signature: Signature,
) -> SystemResult:
    """For the last of the estimates."""
    tuning, model = trial.manifest()["provenance"], trial.tuned(0) / MODEL
    return SystemResult(
        **bleu_figures(estimates[-1], estimates[0] if len(estimates) > 1 else None),
        **files.read_json(test / FIGURES)["metrics"],
        signature=signature.bleu,
        system=spec,
        dev_bleu=trial.dev_bleu(),
        tuning=tuning["dev_bleu"],
        runs=[run.score for run in estimates[-1].runs],
        sentences_per_second=checks.sentences_per_second,
        rule_use=checks.rule_use,
        model=model.relative_to(folder.resolve()).as_posix(),
        output=(test / OUTPUT).relative_to(folder).as_posix(),
        links=(test / LINKS).relative_to(folder).as_posix(),
        kept_round=tuning["kept_round"],
        started_from=tuning["started_from"],
        search_errors=checks.search.percent,
    )
