"""Example extraction and feature generation: from a corpus to a plugin's counted events."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.runtime import progress
from reorderkit.runtime.shards import Run, Shards, sentence_batches, stored, summed
from reorderkit.runtime.workspace import Workspace
from reorderkit.settings.training import PhraseLimits
from reorderkit.systems.checks import blaming, check_examples, checked_examples
from reorderkit.systems.learners import templates_for
from reorderkit.systems.registry import Plugin
from reorderkit.systems.specs import System
from reorderkit.training.reordering.batches import CorpusBatch
from reorderkit_core import Array, Batch, Events, Examples, PluginError, Ragged, Sequences
from reorderkit_core.contract.slots import feature_keys, slot_values, slots_of
from reorderkit_core.numeric import symbols
from reorderkit_core.numeric.hashing import row_keys


class _Kind(NamedTuple):
    name: str
    orientations: tuple[str, ...]


def count_events(
    system: System,
    plugin: Plugin,
    corpus: ParallelText,
    limits: PhraseLimits,
    work: Workspace,
    seed: int = 0,
) -> Iterator[Events]:
    if not plugin.implements("extract_examples"):
        return
    by_kind: dict[_Kind, Shards] = {}
    sequences: dict[_Kind, list[Ragged]] = {}
    batches = sentence_batches(corpus.size)
    count_batch = functools.partial(_count_batch, system, plugin, corpus, limits, work)
    with progress.task(f"Extracting examples for {plugin.name}", len(batches)) as advance:
        for counted, spellings in work.map(count_batch, batches):
            symbols.spellings.update(spellings)
            for kind, run in counted:
                if isinstance(run, Ragged):
                    sequences.setdefault(kind, []).append(run)
                else:
                    by_kind.setdefault(kind, Shards(work)).runs.append(run)
            advance()
    if len({kind.name for kind in (*by_kind, *sequences)}) < len(by_kind) + len(sequences):
        cause = "the orientations of one kind differ from batch to batch"
        raise PluginError(plugin.name, "extract_examples", cause)
    assert corpus.links is not None
    whole = CorpusBatch(corpus.source, corpus.target, corpus.links, system.search, limits)
    for kind, shards in by_kind.items():
        arrays = work.joined(shards.reduce(_columns, f"Counting examples for {plugin.name}"))
        values, counts, contexts = arrays
        templates = templates_for(system, plugin, kind.name)
        yield Events(*kind, templates, values, counts, contexts, corpus=whole, seed=seed)
        work.discard(*arrays)
    for kind, parts in sequences.items():
        with blaming(plugin.name, "extract_examples"):
            values, lengths = (
                np.concatenate(x) for x in zip(*((p.values, p.lengths) for p in parts), strict=True)
            )
        nothing = np.zeros((0, 0), np.int64), np.zeros((0, 0)), np.zeros(0, np.int64)
        yield Events(*kind, (), *nothing, Ragged.cut(values, lengths), whole, seed)


def example_records(
    system: System, plugin: Plugin, batch: Batch
) -> list[tuple[Examples | Sequences, Array]]:
    """Each kind of example, checked, with a record of each one's slot values and counts."""
    answer = plugin.call("extract_examples", batch=batch)
    found: list[tuple[Examples | Sequences, Array]] = []
    with blaming(plugin.name, "extract_examples"):
        for examples in checked_examples(answer):
            if isinstance(examples, Sequences):
                found.append((examples, examples.rows.values))
                continue
            check_examples(examples, batch)
            templates = templates_for(system, plugin, examples.kind)
            if any(slot.block >= len(examples.blocks) for slot in slots_of(templates)):
                raise ValueError("a template looks at a second block, but the examples have one")
            values, classes = slot_values(templates, batch, examples.blocks), examples.orientations
            fields = [("values", "i8", values.shape[1:]), ("count", "f8", (len(classes),))]
            records = np.zeros(len(values), [("key", "i8"), *fields])
            records["key"], records["values"] = row_keys(feature_keys(templates, values)), values
            weight = 1 if examples.weight is None else examples.weight
            records["count"][np.arange(len(values)), examples.orientation.astype(np.int64)] = weight
            found.append((examples, records))
    return found


def _count_batch(
    system: System,
    plugin: Plugin,
    corpus: ParallelText,
    limits: PhraseLimits,
    work: Workspace,
    rows: range,
) -> tuple[list[tuple[_Kind, Run | Ragged]], dict[int, str]]:
    """Count one batch. The symbols' spellings are returned too, as a worker may make new ones."""
    batch = CorpusBatch.of(corpus, rows, system.search, limits)
    counted: list[tuple[_Kind, Run | Ragged]] = [
        (_Kind(examples.kind, ()), examples.rows)
        if isinstance(examples, Sequences)
        else (_Kind(examples.kind, tuple(examples.orientations)), stored(work, summed(records)))
        for examples, records in example_records(system, plugin, batch)
    ]
    return counted, symbols.spellings.copy()


def _columns(records: Array) -> list[Array]:
    distinct = summed(records)
    return [distinct[field].copy() for field in ("values", "count", "key")]
