"""Running a plan: train, tune and test every system on every fold, and record the steps."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.folds import further_tests
from reorderkit.corpus.statistics import measure
from reorderkit.experiment import precision
from reorderkit.experiment.claims import answerable_claims
from reorderkit.experiment.diagnosis import expected_unknown
from reorderkit.experiment.fold import Fold, aligned, pooled_test
from reorderkit.experiment.graph import Graph
from reorderkit.experiment.plan import Plan, SystemConfig
from reorderkit.experiment.recommendation import recommend
from reorderkit.experiment.record import record
from reorderkit.experiment.signature import signature_of
from reorderkit.experiment.variants import Variant, parse_variant
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.progress import log
from reorderkit.settings.search import idle_limit, search_defaults
from reorderkit.settings.system import Settings
from reorderkit.settings.training import FILE_SETTINGS
from reorderkit.systems.specs import System
from reorderkit.training.costs import spelled_out
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import suggested_limit
from reorderkit.tuning.steps import start_compiling
from reorderkit_core import Ragged

MIN_SECONDS_TO_ANNOUNCE = 180


def run(
    plan: Plan,
    folds: list[Fold],
    outside: Sequence[list[str]],
    gold: Ragged | None,
    executor: Executor,
) -> Path:
    """Return the folder of the run's record.

    `outside` has the outside systems' translations, and `gold` the order that people gave to test.
    """
    variants = [parse_variant(config.spec) for config in plan.trained]
    compiling = start_compiling(executor, (variant.system.search for variant in variants))
    folds = aligned(executor, folds)
    plan, systems = _resolved(plan, variants, folds[0])
    graph = Graph(executor.store, plan, systems, compiling)
    for fold in folds:
        graph.add_fold(fold)
    graph.add_pooling(outside)
    graph.add_word_order()
    if gold is not None:
        graph.add_gold(gold)
    executor.start(*graph.paths.values())
    _announce(graph, executor)

    # The oracle's system is chosen on dev, so it can start while others still translate test.
    executor.run(*(step for path, step in graph.paths.items() if re.search("tuned-1$|out$", path)))
    ranking, recommended = recommend(graph.record(), variants, folds[0].words.words)
    guidable = [n for n in ranking if not (systems[n][0].monotone or systems[n][0].has_second_pass)]
    if plan.comparison.oracle and guidable:
        graph.add_oracle(guidable[0])
    executor.run(*graph.paths.values())

    warnings = _test_until_precise(graph, executor) if plan.comparison.precision else []
    facts = _facts(graph) | {"recommended": attrs.asdict(recommended), "warnings": warnings}
    facts["claims"] = list(answerable_claims(variants))
    call = partial(record, attrs.evolve(graph.record(), facts=facts).stored())
    executor.run(last := executor.store.add(call, "Recording", after=[*graph.paths.values()]))
    return last


def _test_until_precise(graph: Graph, executor: Executor) -> list[str]:
    """The loop of `--precision`: add a fold, run it, and score. Returns any warning."""
    first, plan = graph.folds[0], graph.plan
    training, search, _ = Settings.of(plan.flags)
    train = first.split.rows.get("train", np.arange(len(first.split.pairs.source)))
    longest = min(training.max_length, search.max_words)
    parts = [] if first.path else further_tests(first.split.pairs, train, plan.seed, longest)
    while rows := precision.next_part(graph.record(), parts, number := len(graph.folds)):
        split = attrs.evolve(first.split, rows=first.split.rows | rows)
        (fold,) = aligned(executor, [Fold.of(f"precision/{number}/", split, plan)])
        # The first part takes the weights from dev, and improves them for the later parts.
        graph.add_fold(fold, weights_from="precision/1/" if number > 1 else "", retunes=number == 1)
        graph.add_pooling(())
        executor.run(*graph.paths.values())
    return precision.shortfall(graph.record(), has_parts_left=len(graph.folds) <= len(parts))


def _resolved(
    plan: Plan, variants: Sequence[Variant], fold: Fold
) -> tuple[Plan, list[tuple[System, Settings]]]:
    """The plan with the defaults that depend on the aligned text, and each system's settings."""
    flags = dict(plan.flags)
    if "distortion_limit" not in flags:
        stacks = (variant for variant in variants if variant.system.search == "stack")
        is_used = any("distortion_limit" not in variant.changes for variant in stacks)
        flags["distortion_limit"] = suggested_limit(fold.base, is_used)
    configs, systems = list(plan.systems), []
    for number, (variant, data) in enumerate(zip(variants, fold.data, strict=True)):
        search = variant.system.search
        settings = Settings.of(search_defaults(search) | flags | variant.changes)
        systems.append((variant.system, settings))
        configs[number] = _described(configs[number], search, settings, data)
        if (asked := variant.changes.get("train_size", 0)) > fold.words.size:
            name = re.sub(rf"\b{asked}\b", str(data.text.size), configs[number].name)
            configs[number] = attrs.evolve(configs[number], name=name)
    return attrs.evolve(plan, systems=configs, flags=flags), systems


def _described(
    config: SystemConfig, search: str, settings: Settings, data: TrainingData
) -> SystemConfig:
    """The row with all the settings that are in force for it, as plain values."""
    training = attrs.asdict(settings.training, recurse=False)
    for name in FILE_SETTINGS:
        value = training[name]
        training[name] = (
            " ".join(map(str, value)) if isinstance(value, list) else value and str(value)
        )
    training["tokenize"] = data.preprocessing is not None
    training["train_size"] = training["train_size"] and data.text.size
    of_search = {"search": search, **attrs.asdict(settings.search), idle_limit(search): None}
    return attrs.evolve(config, settings=training | attrs.asdict(settings.tuning) | of_search)


def _announce(graph: Graph, executor: Executor) -> None:
    """Say what is still to be done, if it takes more than a few minutes."""
    seconds = sum(step.seconds for step in executor.waiting.values()) / executor.work.cores**0.5
    tuned = map(graph.record().tuned, range(len(graph.systems)))
    if (
        count := sum(step in executor.waiting for step in tuned)
    ) and seconds >= MIN_SECONDS_TO_ANNOUNCE:
        fold, each = (
            graph.folds[0],
            f", in each of {len(graph.folds)} folds" * (len(graph.folds) > 1),
        )
        log.info(
            f"Training {count} system{'s' * (count > 1)} on {fold.words.size:,} pairs, tuning on "
            f"{len(fold.dev.source):,} and testing on {len(fold.test.source):,}{each}. That may "
            f"take {spelled_out(seconds)}. After Ctrl-C, the same command goes on."
        )


def _facts(graph: Graph) -> dict[str, Any]:
    """What the results say of the corpus and of the run, which no step's files hold."""
    fold, systems = graph.folds[0], [system for system, _ in graph.systems]
    assert fold.base.text.links is not None
    signature = signature_of(graph.plan, fold, systems, pooled_test(graph.folds)[0])
    overlap = {name: max(data.overlap[name] for data in fold.data) for name in fold.base.overlap}
    return {
        "corpus": attrs.asdict(measure(fold.base.text.links)),
        "expected_unknown": expected_unknown(fold.words.source),
        "corpus_name": " ".join(Path(path).resolve().name for path in graph.plan.corpus),
        "signature": attrs.asdict(signature),
        "overlap": {name: count for name, count in overlap.items() if count},
        "keeps_overlap": fold.base.settings.keep_overlap,
        "checksums": fold.checksums(),
    }
