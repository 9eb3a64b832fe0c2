"""Example extraction and feature generation: from a corpus to a plugin's counted events."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np

from reorderkit import progress
from reorderkit.corpus.parallel_text import ParallelText
from reorderkit.parallel import ordered_map
from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.reordering.batches import batch_count, batches
from reorderkit.reordering.checks import blaming, check_examples, checked_templates, list_of
from reorderkit_core import Batch, Events, Examples, Template
from reorderkit_core.hashing import row_keys
from reorderkit_core.registry import Plugin
from reorderkit_core.systems import System
from reorderkit_core.templates import slot_values, slots_of


def templates_for(system: System, plugin: Plugin, kind: str) -> tuple[Template, ...]:
    """The plugin's own templates, then those that the system's other plugins add."""
    templates: list[Template] = []
    for giver in (plugin, *(other for other in system.plugins if other.name != plugin.name)):
        for answer in giver.call("generate_features", model=plugin.name, kind=kind):
            with blaming(giver.name, "generate_features"):
                templates += checked_templates(answer)
    return tuple(dict.fromkeys(templates))


def count_events(
    system: System, plugin: Plugin, corpus: ParallelText, limits: PhraseLimits, jobs: int | None
) -> list[Events]:
    if not plugin.implements("extract_examples"):
        return []
    by_kind: dict[str, list[Events]] = {}
    count_batch = functools.partial(_count_batch, system, plugin)
    with progress.task(f"Extracting examples for {plugin.name}", batch_count(corpus)) as advance:
        for counted in ordered_map(count_batch, batches(corpus, system.search, limits), jobs):
            for events in counted:
                by_kind.setdefault(events.kind, []).append(events)
            advance()
    with blaming(plugin.name, "extract_examples"):
        return list(ordered_map(_merged, by_kind.values(), jobs))


def _count_batch(system: System, plugin: Plugin, batch: Batch) -> list[Events]:
    answer = plugin.call("extract_examples", batch=batch)
    counted = []
    with blaming(plugin.name, "extract_examples"):
        for examples in list_of(Examples, answer):
            check_examples(examples, batch)
            templates = templates_for(system, plugin, examples.kind)
            if any(slot.block >= len(examples.blocks) for slot in slots_of(templates)):
                raise ValueError("a template looks at a second block, but the examples have one")
            values = slot_values(templates, batch, examples.blocks)
            counts = np.zeros((len(values), len(examples.orientations)))
            weight = 1 if examples.weight is None else examples.weight
            counts[np.arange(len(values)), examples.orientation.astype(np.int64)] = weight
            events = Events(examples.kind, tuple(examples.orientations), templates, values, counts)
            counted.append(_merged([events]))
    return counted


def _merged(parts: Sequence[Events]) -> Events:
    if any(part.orientations != parts[0].orientations for part in parts):
        raise ValueError(f"the orientations of '{parts[0].kind}' differ from batch to batch")
    values = np.concatenate([part.values for part in parts])
    counts = np.concatenate([part.counts for part in parts])
    keys, row = np.unique(row_keys(values), return_inverse=True)
    distinct = np.empty((len(keys), values.shape[1]), np.int64)
    distinct[row] = values
    summed = np.column_stack([np.bincount(row, column, len(keys)) for column in counts.T])
    return attrs.evolve(parts[0], values=distinct, counts=summed)
