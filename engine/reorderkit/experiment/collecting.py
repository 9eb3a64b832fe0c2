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
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import MODEL, tested
from reorderkit.experiment.verdict import full_verdict
from reorderkit.runtime import progress

Estimates = Mapping[str, Sequence[Estimate]]
"""By measure, then for each system."""


def references_of(pooled: Pooled) -> References:
    trainer = pooled.folds[0].usual
    return References(pooled.test, pooled.places, trainer.preprocessing, trainer.settings.seed)


def collect_results(
    specs: Sequence[str], pooled: Pooled, corpus: Statistics, signature: Signature, metric: str
) -> Results:
    references, systems = references_of(pooled), list(map(Scored.of, pooled.outcomes))
    with progress.task("Scoring"):
        estimates = {
            name: references.estimates(measure, systems)
            for name, measure in references.measures.items()
        }
        rows = [
            _row(spec, number, pooled, references, estimates, signature)
            for number, spec in enumerate(specs)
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
    warnings = [*cautions(pooled, rows), *search_warnings(specs, bleu, searches, signature.seed)]
    return Results(
        pooled.folder,
        rows,
        full_verdict(specs, estimates, metric),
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


def _row(
    spec: str,
    number: int,
    pooled: Pooled,
    references: References,
    estimates: Estimates,
    signature: Signature,
) -> SystemResult:
    trial, outcome = pooled.trials[0][number], pooled.outcomes[number][0]
    figures: dict[str, Any] = {}
    for name, of_systems in estimates.items():
        both = of_systems[number], of_systems[0] if number else None
        figures |= bleu_figures(*both) if name == "bleu" else score_figures(name, *both)
    tokenizer = usual_tokenizer(references.written[0]) if references.preprocessing else "none"
    written = references.as_written(outcome.lines), *references.written
    output, *wanted = (tokenized_for(tokenizer, lines) for lines in written)
    test, tuning = tested(pooled.folder_of(number), 0), trial.manifest()["provenance"]
    held = [trials[number].held_at_zero() for _, trials in pooled.tuned_folds]
    assert outcome.checks is not None
    return SystemResult(
        **figures,
        **other_metrics(output, wanted),
        signature=signature.bleu,
        system=spec,
        dev_bleu=bleu_of(dev_counts(pooled.folds[0], trial, "bleu").sum(axis=0)),
        tuning=tuning["dev_bleu"],
        runs=[run.score for run in estimates["bleu"][number].runs],
        sentences_per_second=outcome.checks.sentences_per_second,
        rule_use=outcome.checks.rule_use,
        model=(trial.tuned(0) / MODEL).relative_to(pooled.folder.resolve()).as_posix(),
        output=(test / OUTPUT).relative_to(pooled.folder).as_posix(),
        links=(test / LINKS).relative_to(pooled.folder).as_posix(),
        kept_round=tuning["kept_round"],
        search_errors=outcome.checks.search.percent,
        list_oracle=bleu_of(np.array(sums)) if (sums := outcome.checks.list_oracle) else None,
        held_at_zero=[name for name in held[0] if all(name in names for names in held)],
    )
