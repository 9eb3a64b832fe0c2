"""The features with the most evidence for each orientation, by the log-likelihood ratio G."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from reorderkit.search.spelling import spell_in_corpus
from reorderkit_core import Array, Events
from reorderkit_core.contract.examples import Cue
from reorderkit_core.contract.slots import feature_keys, slots_of
from reorderkit_core.numeric.hashing import find_keys, row_keys
from reorderkit_core.toolkit.templates import template_name

LEAST_COUNT = 5
_ROWS_AT_ONCE = 1 << 16


class _Candidate(NamedTuple):
    evidence: float
    template: int
    row: int
    """One of the events' rows in which the feature fires."""
    counts: Array


def best_cues(events: Events, limit: int) -> list[tuple[Cue, int]]:
    """Up to `limit` for each orientation, the best first, each with its feature's key."""
    overall = np.einsum("ro->o", events.counts)
    ranked: list[list[_Candidate]] = [[] for _ in events.orientations]
    for template, rows, counts in _frequent_features(events):
        for best, evidence in zip(ranked, _evidence(counts, overall).T, strict=True):
            leading = np.argsort(-evidence, kind="stable")[: min(limit, (evidence > 0).sum())]
            best += [_Candidate(evidence[n], template, rows[n], counts[n].copy()) for n in leading]
            best[:] = sorted(best, key=lambda candidate: -candidate.evidence)[:limit]
    chosen = [(column, candidate) for column, best in enumerate(ranked) for candidate in best]
    words = _spelled(events, [candidate for _, candidate in chosen])
    keys = feature_keys(events.templates, events.values[[candidate.row for _, candidate in chosen]])
    cues = []
    for number, (column, (evidence, template, _, counts)) in enumerate(chosen):
        cue = Cue(
            orientation=events.orientations[column],
            template=template_name(events.templates[template]),
            values=words[number],
            count=counts[column],
            share=counts[column] / counts.sum(),
            overall_share=overall[column] / overall.sum(),
            evidence=round(evidence, 2),
        )
        cues.append((cue, int(keys[number, template])))
    return cues


def _frequent_features(events: Events) -> Iterator[tuple[int, Array, Array]]:
    """In parts: a template's number, a row for each of some of its features, and their counts."""
    slots = slots_of(events.templates)
    for number, template in enumerate(events.templates):
        if {*template} == {*slots}:  # Each row is a feature, so spilled rows can stay on disk.
            rows, counts = None, events.counts
        else:
            rows, counts = _summed(events, [slots.index(slot) for slot in template])
        for first in range(0, len(counts), _ROWS_AT_ONCE):
            totals = np.einsum("ro->r", counts[first : first + _ROWS_AT_ONCE])
            frequent = first + np.flatnonzero(totals >= LEAST_COUNT)
            yield number, frequent if rows is None else rows[frequent], counts[frequent]


def _summed(events: Events, columns: list[int]) -> tuple[Array, Array]:
    """For each combination of values in these columns, a row that has it, and its counts."""
    keys = row_keys(events.values[:, columns])
    ordered = np.sort(keys)
    distinct = np.append(ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]])
    feature, rows = find_keys(distinct, keys), np.empty(len(distinct), np.int64)
    rows[feature] = np.arange(len(keys))
    return rows, np.column_stack([np.bincount(feature, counts) for counts in events.counts.T])


def _evidence(counts: Array, overall: Array) -> Array:
    """[feature, orientation]: G of their 2 by 2 table, or 0 unless the feature favours it."""
    seen, total = counts.sum(axis=1, keepdims=True), overall.sum()
    cells = counts, seen - counts, overall - counts, total - seen - overall + counts
    margins = seen, total - seen, overall, total - overall
    half = sum(map(_n_log_n, cells)) - sum(map(_n_log_n, margins)) + _n_log_n(total)
    return np.where((counts >= LEAST_COUNT) & (counts * total > seen * overall), 2 * half, 0)


def _n_log_n(counts: Array) -> Array:
    return counts * np.log(np.where(counts > 0, counts, 1))


def _spelled(events: Events, candidates: list[_Candidate]) -> list[list[str]]:
    assert events.corpus is not None
    templates, words = events.templates, {}
    for column, slot in enumerate(slots_of(templates)):
        rows = [found.row for found in candidates if slot in templates[found.template]]
        spelled = spell_in_corpus(slot, events.values[rows, column], slot.text(events.corpus))
        words[slot] = dict(zip(rows, spelled, strict=True))
    return [[words[slot][found.row] for slot in templates[found.template]] for found in candidates]
