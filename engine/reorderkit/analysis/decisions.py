"""Reading the decisions off a sentence's best derivation."""

import itertools

import attrs
import numpy as np

from reorderkit.analysis.explanation import Explanation
from reorderkit.search import families
from reorderkit.search.candidates import taken
from reorderkit.search.decisions import Decision
from reorderkit.search.derivations import KBest
from reorderkit.search.rescoring import NO_DERIVATION, Rescored
from reorderkit_core import OrderTables


def explain_best(
    best: KBest, weights: dict[str, float], tables: OrderTables | None = None
) -> Explanation:
    source, decisions = (
        _of_second_pass(best, weights) if isinstance(best, Rescored) else _of_search(best)
    )
    (translation,) = best.translations()
    return Explanation(
        source,
        best.target.spell(best.target.words.values),
        translation.score,
        translation.steps,
        decisions,
        translation.features,
        weights,
        tables and tables.before.astype(float).round(4).tolist(),
        tables and np.exp(tables.jumps, dtype=float).round(4).tolist(),
    )


def _of_search(best: KBest) -> tuple[list[str], list[list[Decision]]]:
    assert best.found is not None
    decisions: dict[int, list[Decision]] = {arc: [] for arc in best.steps_by_arc()}
    for arc, decision in families.explain(best.found):
        decisions[arc if arc in decisions else max(decisions)].append(decision)
    return best.found.task.sentence.words, list(decisions.values())


def _of_second_pass(
    best: Rescored, weights: dict[str, float]
) -> tuple[list[str], list[list[Decision]]]:
    """What it says of the whole translation stands at the last step."""
    decisions: list[list[Decision]] = [[]]
    if best.first and best.ranks[0] != NO_DERIVATION:
        derivation = taken(best.first, best.ranks[:1])
        assert derivation.found is not None
        task, final = derivation.found.task, iter(weights.values())
        scorers = [
            m._replace(weights=np.fromiter(final, float, len(m.weights))) for m in task.scorers
        ]
        found = attrs.evolve(derivation.found, task=attrs.evolve(task, scorers=scorers))
        decisions = _of_search(attrs.evolve(derivation, found=found))[1]
    earlier = set(best.first.feature_names if best.first else ())
    later = [
        (name, float(value))
        for name, value in zip(weights, best.features[0], strict=True)
        if value and name not in earlier
    ]
    for plugin, features in itertools.groupby(later, lambda feature: feature[0].partition(".")[0]):
        values = dict(features)
        score = sum(value * weights[name] for name, value in values.items())
        shown = {name.removeprefix(f"{plugin}."): value for name, value in values.items()}
        decisions[-1].append(Decision(plugin, score, values=shown))
    return best.source, decisions
