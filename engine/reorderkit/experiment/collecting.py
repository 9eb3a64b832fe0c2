"""From the folders of an ablation's steps to its results."""

import itertools
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reorderkit.corpus.statistics import Statistics
from reorderkit.evaluation.bootstrap import bleu_of
from reorderkit.evaluation.metrics import bleu_figures, gain_figures, other_metrics, score_figures
from reorderkit.evaluation.significance import Estimate
from reorderkit.evaluation.standard import tokenized_for, usual_tokenizer
from reorderkit.experiment.breakdown import by_construction
from reorderkit.experiment.cautions import FEW_SENTENCES, cautions
from reorderkit.experiment.figures import Comparison, SystemResult
from reorderkit.experiment.measures import References, Scored
from reorderkit.experiment.outcome import LINKS, OUTPUT
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.recommendation import dev_counts
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import MODEL, tested
from reorderkit.experiment.verdict import full_verdict
from reorderkit.runtime import progress

Estimates = Mapping[str, Sequence[Estimate]]
"""By measure, then for each system."""
_OF_OUTSIDE: dict[str, Any] = dict.fromkeys(["dev_bleu", "sentences_per_second", "rule_use"])
_OF_OUTSIDE |= {"tuning": [], "model": ""}


def references_of(pooled: Pooled) -> References:
    trainer = pooled.folds[0].usual
    return References(pooled.test, pooled.places, trainer.preprocessing, trainer.settings.seed)


def collect_results(
    asked: Sequence[Row], pooled: Pooled, corpus: Statistics, signature: Signature, metric: str
) -> Results:
    specs, names = [row.spec for row in asked], [row.name for row in asked]
    references, systems = references_of(pooled), list(map(Scored.of, pooled.outcomes))
    with progress.task("Scoring"):
        estimates = {
            name: references.estimates(measure, systems)
            for name, measure in references.measures.items()
        }
        rows = [
            _result(row, number, pooled, references, estimates, signature)
            for number, row in enumerate(asked)
        ]
        constructions = by_construction(specs, systems, references, pooled.folds[0].words.source)
    pairs, comparisons = list(itertools.combinations(range(len(specs)), 2)), []
    for first, second in pairs:
        figures: dict[str, Any] = {}
        for name, of_systems in estimates.items():
            figures |= gain_figures(name, of_systems[second].against(of_systems[first]))
        comparisons.append(Comparison(specs[second], specs[first], **figures))
    bleu = estimates["bleu"]
    margins = [
        bleu[second].against(bleu[first]).noise.margin
        for first, second in pairs
        if bleu[second].runs[0].differing(bleu[first].runs[0])
    ]
    is_enough = bleu[0].runs[0].sentences >= FEW_SENTENCES
    searches = [runs[0].checks.search for runs in pooled.outcomes if runs[0].checks]
    warnings = [*cautions(pooled, rows), *search_warnings(names, bleu, searches, signature.seed)]
    return Results(
        pooled.folder,
        rows,
        full_verdict(names, estimates, metric),
        corpus,
        signature,
        comparisons,
        statistics.median(margins) if margins and is_enough else None,
        warnings,
        len(pooled.tuned_folds) if len(pooled.tuned_folds) > 1 else None,
        metric=metric,
        sentences=len(pooled.test.source),
        constructions=constructions,
    )


def _result(
    row: Row,
    number: int,
    pooled: Pooled,
    references: References,
    estimates: Estimates,
    signature: Signature,
) -> SystemResult:
    outcome = pooled.outcomes[number][0]
    figures: dict[str, Any] = {}
    for name, of_systems in estimates.items():
        both = of_systems[number], of_systems[0] if number else None
        figures |= bleu_figures(*both) if name == "bleu" else score_figures(name, *both)
    tokenizer = usual_tokenizer(references.written[0]) if references.preprocessing else "none"
    written = references.as_written(outcome.lines), *references.written
    output, *wanted = (tokenized_for(tokenizer, lines) for lines in written)
    test = tested(pooled.folder_of(number), 0).relative_to(pooled.folder)
    return SystemResult(
        **figures,
        **other_metrics(output, wanted),
        **(_OF_OUTSIDE if row.output else _of_trial(pooled, number)),
        signature=signature.bleu,
        system=row.spec,
        name=row.name,
        is_named=row.is_named,
        runs=[run.score for run in estimates["bleu"][number].runs],
        output=(test / OUTPUT).as_posix(),
        links=(test / LINKS).as_posix(),
        folder=str(pooled.folder.absolute()),
    )


def _of_trial(pooled: Pooled, number: int) -> dict[str, Any]:
    trial, checks = pooled.trials[0][number], pooled.outcomes[number][0].checks
    held = [trials[number].held_at_zero() for _, trials in pooled.tuned_folds]
    tuning = trial.manifest()["provenance"]
    assert checks is not None
    return {
        "dev_bleu": bleu_of(dev_counts(pooled.folds[0], trial, "bleu").sum(axis=0)),
        "tuning": tuning["dev_bleu"],
        "sentences_per_second": checks.sentences_per_second,
        "rule_use": checks.rule_use,
        "model": (trial.tuned(0) / MODEL).relative_to(pooled.folder.resolve()).as_posix(),
        "kept_round": tuning["kept_round"],
        "search_errors": checks.search.percent,
        "list_oracle": bleu_of(np.array(checks.list_oracle)) if checks.list_oracle else None,
        "held_at_zero": [name for name in held[0] if all(name in names for names in held)],
        "pairs": trial.trainer.text.size,
        "settings": trial.settings(),
    }
