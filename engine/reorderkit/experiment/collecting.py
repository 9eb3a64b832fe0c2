"""From the folders of an ablation's steps to its results."""

import itertools
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from reorderkit.corpus.lines import tokens
from reorderkit.corpus.statistics import Statistics
from reorderkit.evaluation.metrics import gain_figures, other_metrics, tested_figures
from reorderkit.evaluation.significance import FEW_SENTENCES, Estimate
from reorderkit.evaluation.standard import tokenized_for
from reorderkit.evaluation.text_metrics import TextMetrics
from reorderkit.experiment.breakdown import by_construction
from reorderkit.experiment.cautions import cautions
from reorderkit.experiment.figures import Comparison, SystemResult
from reorderkit.experiment.measures import References, Scored
from reorderkit.experiment.outcome import DETOKENIZED, LINKS, OUTPUT
from reorderkit.experiment.pooling import Pooled
from reorderkit.experiment.results import Results
from reorderkit.experiment.rows import Row
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import MODEL, tested
from reorderkit.experiment.verdict import full_verdict, untested
from reorderkit.runtime import files, progress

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
            _result(row, number, pooled, references, estimates, signature, metric)
            for number, row in enumerate(asked)
        ]
        constructions = by_construction(specs, systems, references, pooled.folds[0].words.source)
    pairs, comparisons = list(itertools.combinations(range(len(specs)), 2)), []
    for first, second in pairs:
        figures: dict[str, Any] = {}
        for name, of_systems in estimates.items():
            figures |= gain_figures(name, of_systems[second].against(of_systems[first]))
        comparisons.append(Comparison(specs[second], specs[first], **figures))
    scores, seed = estimates[metric], signature.seed
    margins = [
        scores[second].against(scores[first]).noise.margin
        for first, second in pairs
        if scores[second].runs[0].differing(scores[first].runs[0])
    ]
    sentences = sum(bool(tokens(line)) for line in pooled.test.references[0])
    is_enough, warnings = sentences >= FEW_SENTENCES, list(cautions(pooled, rows, sentences))
    if is_enough:
        searches = (runs[0].checks.search for runs in pooled.outcomes if runs[0].checks)
        checks = [(check.percent, check.gain(references.text, metric, seed)) for check in searches]
        warnings += search_warnings(names, scores, checks, metric)
    else:
        constructions = [attrs.evolve(found, leads=[]) for found in constructions]
    trainers = [trial.trainer for trial in pooled.trials[0]]
    return Results(
        pooled.folder,
        rows,
        full_verdict(names, estimates, metric) if is_enough else untested(names, scores, metric),
        corpus,
        signature,
        comparisons,
        statistics.median(margins) if margins and is_enough else None,
        warnings,
        len(pooled.tuned_folds) if len(pooled.tuned_folds) > 1 else None,
        metric=metric,
        sentences=sentences,
        overlap={
            name: count
            for name in trainers[0].overlap
            if (count := max(trainer.overlap[name] for trainer in trainers))
        },
        keeps_overlap=trainers[0].settings.keep_overlap,
        constructions=constructions,
    )


def _result(
    row: Row,
    number: int,
    pooled: Pooled,
    references: References,
    estimates: Estimates,
    signature: Signature,
    metric: str,
) -> SystemResult:
    outcome, text = pooled.outcomes[number][0], references.text
    figures, lines = tested_figures(estimates, number, metric), text.as_written(outcome.lines)
    has_reference = [bool(tokens(line)) for line in text.references[0]]
    output, *wanted = (
        tokenized_for(text.tokenizer, list(itertools.compress(side, has_reference)))
        for side in (lines, *text.references)
    )
    test = tested(pooled.folder_of(number), 0).relative_to(pooled.folder)
    if references.preprocessing:
        files.write_lines(pooled.folder / test / DETOKENIZED, lines)
        figures["detokenized_bleu"] = figures["bleu"]
        figures["detokenized_output"] = (test / DETOKENIZED).as_posix()
    return SystemResult(
        **figures,
        **other_metrics(output, wanted),
        **(_OF_OUTSIDE if row.output else _of_trial(pooled, number, text, metric)),
        signature=signature.bleu,
        system=row.spec,
        name=row.name,
        is_named=row.is_named,
        runs=[run.score for run in estimates[metric][number].runs],
        output=(test / OUTPUT).as_posix(),
        links=(test / LINKS).as_posix(),
        folder=str(pooled.folder.absolute()),
    )


def _of_trial(pooled: Pooled, number: int, text: TextMetrics, metric: str) -> dict[str, Any]:
    trial, checks = pooled.trials[0][number], pooled.outcomes[number][0].checks
    held = [trials[number].held_at_zero() for _, trials in pooled.tuned_folds]
    tuning = trial.manifest()["provenance"]
    assert checks is not None
    dev, oracle = TextMetrics(pooled.folds[0].dev, text.preprocessing), None
    if checks.closest:
        sentences, lines = zip(*checks.closest, strict=True)
        oracle = text.score(metric, lines, sentences)
    return {
        "dev_bleu": dev.score("bleu", trial.dev_output()),
        "dev_score": dev.score(metric, trial.dev_output()),
        "tuning": tuning["dev_bleu"],
        "sentences_per_second": checks.sentences_per_second,
        "rule_use": checks.rule_use,
        "model": (trial.tuned(0) / MODEL).relative_to(pooled.folder.resolve()).as_posix(),
        "kept_round": tuning["kept_round"],
        "search_errors": checks.search.percent,
        "list_oracle": oracle,
        "held_at_zero": [name for name in held[0] if all(name in names for names in held)],
        "pairs": trial.trainer.text.size,
        "settings": trial.settings(),
    }
