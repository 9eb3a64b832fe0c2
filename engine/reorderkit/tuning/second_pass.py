"""Tuning the weights of a second pass, on n-best lists that are made and scored once.

The search keeps the weights that it was tuned to, so no new weights change the lists.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import load_value, save_value
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.store import Job, Store
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import KBest
from reorderkit.search.proposals import Proposals
from reorderkit.search.sidetracks import Packing
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.metrics import statistics_of
from reorderkit.tuning.tuners import ForestTuner
from reorderkit.tuning.weights import Scale, is_usable, prior_of, resamples
from reorderkit_core import Array

_MOST_STEPS = 30
_LINES = "candidates.json"


class Lists(NamedTuple):
    """The candidates of dev. Sentence i owns the rows from `first[i]` to `first[i + 1]`."""

    features: Array
    statistics: Array
    first: Array

    def ranked(self, weights: Array) -> list[Array]:
        """Each sentence's rows, best first."""
        scores = np.einsum("cf,f->c", self.features, weights)
        bounds = itertools.pairwise(self.first.tolist())
        return [low + np.argsort(-scores[low:high], kind="stable") for low, high in bounds]

    def only(self, is_kept: Array) -> "Lists":
        first = np.append(0, np.cumsum(is_kept))[self.first]
        return Lists(self.features[is_kept], self.statistics[is_kept], first)

    def forests(self, weights: Array) -> Forests:
        return Forests.of(
            [
                Forests.of_rows(
                    Packing.of_list(len(rows)), self.statistics[rows], self.features[rows]
                )
                for rows in self.ranked(weights)
            ]
        )


def tuned_on(lists: Lists, model: Model, jobs: int) -> tuple[Lists, Array, list[list[float]]]:
    """The lists as the new weights see them, those weights, and those of each resample of dev.

    The search's candidates are ranked first. Then the proposals are weighed against their best.
    """
    if (proposals := Proposals.among(list(model.weights))) is None:
        weights, spread = _tuned(lists, model, Scale.of(model), jobs)
        return lists, weights, (weights + spread).tolist()
    is_own = lists.features[:, proposals.own] > 0
    of_search = lists.only(~is_own)
    weights, spread = _tuned(of_search, model, Scale.of(model).holding(proposals.is_theirs), jobs)
    each = np.split(lists.features, lists.first[1:-1])
    lists = lists._replace(features=np.vstack([proposals.against_best(f, weights) for f in each]))
    is_finalist = is_own.copy()
    is_finalist[np.flatnonzero(~is_own)[[rows[0] for rows in of_search.ranked(weights)]]] = True
    finalists = lists.only(is_finalist)
    model = model.with_weights(_within_reach(finalists, weights, proposals.own))
    weights, more = _tuned(finalists, model, Scale.of(model).holding(~proposals.is_theirs), jobs)
    return lists, weights, (weights + spread + more).tolist()


def _within_reach(finalists: Lists, weights: Array, own: int) -> Array:
    """Good proposals may start too far behind for any step to notice them. So they get the lead
    with which half of them win, or all, if that is better."""
    scores = np.einsum("cf,f->c", finalists.features, weights)
    is_own = finalists.features[:, own] > 0
    behind = (np.repeat(scores[~is_own], np.diff(finalists.first)) - scores)[is_own]
    leads = [0, *np.quantile(behind, [0.5, 1]) + 1e-3] if len(behind) else [0]
    starts: list[Array] = [weights + lead * (np.arange(len(weights)) == own) for lead in leads]
    return max(starts, key=lambda start: finalists.forests(start).score)


def _tuned(lists: Lists, model: Model, scale: Scale, jobs: int) -> tuple[Array, Array]:
    """The mean of tunings on resamples, unless the start is better, and their offsets from it."""
    tuner, weights = ForestTuner(prior_of(model), jobs, reach=1), model.weight_vector
    for _ in range(_MOST_STEPS):
        tuner.add(lists.forests(weights), weights)
        if (following := tuner.next_weights([])) is None or not is_usable(following):
            break
        weights = scale.restored(following)
    retuned = np.array([*map(scale.restored, tuner.retuned([], resamples(len(lists.first) - 1)))])
    mean, start = retuned.mean(axis=0), model.weight_vector
    is_better = is_usable(mean) and lists.forests(mean).score >= lists.forests(start).score
    return mean if is_better else start, retuned - mean


def scored_lists(
    model: Model, dev: HeldOut, metric: str, work: Workspace, store: Store, label: str
) -> tuple[Lists, list[str]]:
    """The candidates for each sentence of dev with their feature values, and the words of each."""
    inputs = model.provenance.get("training"), model.first_pass().weights, model.settings, dev
    call = functools.partial(list_candidates, model, dev, metric)
    folder = store.run(store.add(call, label, inputs=(*inputs, metric)), work)
    return load_value(folder, "lists", Lists), files.read_json(folder / _LINES)["lines"]


def list_candidates(model: Model, dev: HeldOut, metric: str, job: Job) -> None:
    pieces, rows = dev.in_pieces(model.subwords), []
    answer = functools.partial(_answer, pieces.references, metric)
    with progress.task(job.label, len(dev.source)) as advance:
        for found in Decoder(model).decode_all(
            pieces.source, answer, job.work, trees=pieces.trees, sidetracks=True
        ):
            rows.append(found)
            advance()
    features, statistics, texts = zip(*rows, strict=True)
    first = np.cumsum([0, *map(len, texts)])
    save_value(job.folder, "lists", Lists(np.vstack(features), np.vstack(statistics), first))
    lines = map(model.in_words, itertools.chain.from_iterable(texts))
    files.write_json(job.folder / _LINES, {"lines": list(lines)})


def _answer(
    references: list[list[str]], metric: str, number: int, best: KBest
) -> tuple[Array, Array, list[str]]:
    statistics = statistics_of(best.target, [lines[number] for lines in references], metric)
    return best.features, statistics, best.texts()
