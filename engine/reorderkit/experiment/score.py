"""From the files of a finished run to its results. Nothing here decodes or needs a plugin."""

import itertools
import statistics
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.corpus.lines import tokens
from reorderkit.corpus.links import UNLINKED
from reorderkit.evaluation.metrics import gain_figures, other_metrics, tested_figures
from reorderkit.evaluation.order import counted_share
from reorderkit.evaluation.significance import FEW_SENTENCES, Estimate, paired_difference
from reorderkit.evaluation.standard import tokenized_for
from reorderkit.experiment.breakdown import by_construction
from reorderkit.experiment.cautions import cautions
from reorderkit.experiment.claims import answered
from reorderkit.experiment.diagnosis import diagnose, in_words
from reorderkit.experiment.figures import Ceiling, Comparison, Recommendation, SystemResult
from reorderkit.experiment.outcome import DETOKENIZED, LINKS, OUTPUT
from reorderkit.experiment.record import Record
from reorderkit.experiment.results import Results, statistics_of
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.signature import Signature, ablate_command
from reorderkit.experiment.verdict import full_verdict, untested
from reorderkit.model.model import grouped
from reorderkit.runtime import files, progress
from reorderkit.training.steps import MODEL

Estimates = Mapping[str, Sequence[Estimate]]
"""By measure, then for each system."""
_OF_OUTSIDE: dict[str, Any] = dict.fromkeys(["dev_bleu", "sentences_per_second", "rule_use"])
_OF_OUTSIDE |= {"tuning": [], "model": ""}


def score(folder: Path, step: Path) -> Results:
    """`folder` is the experiment's, and `step` the folder of the run's record."""
    record = Record.load(step)
    plan, references, facts = record.plan, record.references, record.facts
    names, metric = [config.name for config in plan.systems], plan.comparison.metric
    with progress.task("Scoring"):
        estimates = {
            name: references.estimates(measure, record.scored)
            for name, measure in references.measures.items()
        }
        rows = [_system_result(record, number, estimates, folder) for number in range(len(names))]
        constructions = by_construction(record)
    sentences = sum(bool(tokens(line)) for line in references.test.references[0])
    scores, warnings = estimates[metric], [*facts["warnings"], *cautions(record, rows, sentences)]
    if is_testable := sentences >= FEW_SENTENCES:
        searches = (outcome.checks.search for outcome in record.outcomes if outcome.checks)
        checks = [(one.percent, one.gain(references.text, metric, plan.seed)) for one in searches]
        warnings += search_warnings(names, scores, checks, metric)
    else:
        constructions = [attrs.evolve(found, leads=[]) for found in constructions]
    ceiling, diagnosis = _ceiling(record, is_testable), diagnose(record, is_testable)
    verdict = [
        full_verdict(names, estimates, metric) if is_testable else untested(names, scores, metric),
        in_words(
            diagnosis, ceiling.gain if ceiling else None, max(row.chrf for row in rows), metric
        ),
    ]
    gold = references.gold
    results = Results(
        folder,
        rows,
        "\n".join(verdict),
        statistics_of(facts["corpus"] | {"word_order": record.word_order}),
        Signature(**facts["signature"]),
        _comparisons([config.spec for config in plan.systems], estimates),
        _smallest_difference(scores) if is_testable else None,
        warnings,
        plan.comparison.folds,
        Recommendation(**facts["recommended"]),
        ceiling,
        metric,
        sentences,
        constructions,
        record=_relative(step),
        diagnosis=diagnosis,
        claims=list(answered(facts["claims"], plan, estimates)),
        evidence=counted_share(references.places),
        gold_sentences=0 if gold is None else len({*gold.row_of_value[gold.values != UNLINKED]}),
        **{name: facts[name] for name in ("corpus_name", "overlap", "keeps_overlap")},
    )
    return attrs.evolve(results, deciding_command=_deciding_command(record, results))


def _relative(step: Path, *within: str) -> str:
    """The path from the experiment's folder."""
    return "/".join([*step.parts[-2:], *within])


def _system_result(record: Record, number: int, estimates: Estimates, folder: Path) -> SystemResult:
    config, step, text = record.plan.systems[number], record.tested(number), record.references.text
    metric = record.plan.comparison.metric
    figures = tested_figures(estimates, number, metric)
    has_reference = [bool(tokens(line)) for line in text.references[0]]
    output, *wanted = (
        tokenized_for(text.tokenizer, list(itertools.compress(side, has_reference)))
        for side in (text.as_written(record.outcomes[number].lines), *text.references)
    )
    if text.preprocessing:
        figures["detokenized_bleu"] = figures["bleu"]
        figures["detokenized_output"] = _relative(step, DETOKENIZED)
    return SystemResult(
        **figures,
        **other_metrics(output, wanted),
        **(_OF_OUTSIDE if config.output else _of_model(record, number)),
        signature=record.facts["signature"]["bleu"],
        system=config.spec,
        name=config.name,
        is_named=config.is_named,
        settings=config.settings,
        runs=[run.score for run in estimates[metric][number].runs],
        output=_relative(step, OUTPUT),
        links=_relative(step, LINKS),
        folder=str(folder.absolute()),
    )


def _of_model(record: Record, number: int) -> dict[str, Any]:
    """The fields of a `SystemResult` that an outside system lacks."""
    metric, checks = record.plan.comparison.metric, record.outcomes[number].checks
    assert checks is not None
    manifests = [record.manifest(number, fold) for fold in record.tuned_folds]
    weights = [grouped(manifest["weights"]) for manifest in manifests]
    provenance, plugins = manifests[0]["provenance"], manifests[0]["models"]
    dev, list_oracle = record.text("dev", record.tuned_folds[0]), None
    if checks.closest:
        sentences, lines = zip(*checks.closest, strict=True)
        list_oracle = record.references.text.score(metric, lines, sentences)
    return {
        "dev_bleu": dev.score("bleu", record.dev_output(number)),
        "dev_score": dev.score(metric, record.dev_output(number)),
        "tuning": provenance[f"dev_{provenance['tuning']['metric']}"],
        "kept_round": provenance["kept_round"],
        "pairs": provenance["training"]["pairs"],
        "sentences_per_second": checks.sentences_per_second,
        "rule_use": checks.rule_use,
        "model": _relative(record.tuned(number), MODEL),
        "search_errors": checks.search.percent,
        "list_oracle": list_oracle,
        "held_at_zero": [p for p in plugins if all(p in w and not any(w[p]) for w in weights)],
    }


def _comparisons(specs: Sequence[str], estimates: Estimates) -> list[Comparison]:
    comparisons = []
    for first, second in itertools.combinations(range(len(specs)), 2):
        figures: dict[str, Any] = {}
        for name, of_systems in estimates.items():
            figures |= gain_figures(name, of_systems[second].against(of_systems[first]))
        comparisons.append(Comparison(specs[second], specs[first], **figures))
    return comparisons


def _smallest_difference(scores: Sequence[Estimate]) -> float | None:
    margins = [
        second.against(first).noise.margin
        for first, second in itertools.combinations(scores, 2)
        if second.runs[0].differing(first.runs[0])
    ]
    return statistics.median(margins) if margins else None


def _ceiling(record: Record, is_testable: bool) -> Ceiling | None:
    """The oracle's score, if one has run. It has not translated the parts of `--precision`."""
    text, metric = record.references.text, record.plan.comparison.metric
    for number, config in enumerate(record.plan.systems):
        if step := record.find(number, "oracle"):
            lines = files.written_lines(step / OUTPUT)
            unguided = record.outcomes[number].lines[: len(lines)]
            counts = text.counts(metric, lines), text.counts(metric, unguided)
            gain = paired_difference(*counts, record.plan.seed, metric)
            return Ceiling(
                config.spec,
                text.score("bleu", lines),
                gain.gain,
                gain.interval,
                _relative(step, OUTPUT),
                config.name,
                metric,
                text.score(metric, lines),
                is_testable,
            )
    return None


def _deciding_command(record: Record, results: Results) -> str | None:
    """The same run with `--precision`: the usual one, or half the widest undecided interval."""
    plan, undecided = record.plan, results.undecided()
    if not undecided or plan.comparison.folds or plan.comparison.precision:
        return None
    if len(plan.trained) < len(plan.systems):  # An outside system has not translated train.
        return None
    if results.diagnosis and results.diagnosis.is_unlike_train:  # It would test other text.
        return None
    widest = max(comparison.margin(results.metric) for comparison in undecided)
    flags = plan.flags | {"precision": min(defaults.PRECISION, float(f"{widest / 2:.1g}"))}
    return ablate_command(attrs.evolve(plan, flags=flags), results.folder)
