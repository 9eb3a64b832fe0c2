"""Reading the decisions off a sentence's best derivation."""

import numpy as np

from reorderkit.analysis.explanation import Explanation
from reorderkit.search import families
from reorderkit.search.decisions import Decision
from reorderkit.search.derivations import KBest
from reorderkit_core import OrderTables


def explain_best(
    best: KBest, weights: dict[str, float], tables: OrderTables | None = None
) -> Explanation:
    assert best.found is not None
    decisions: dict[int, list[Decision]] = {arc: [] for arc in best.steps_by_arc()}
    for arc, decision in families.explain(best.found):
        decisions[arc if arc in decisions else max(decisions)].append(decision)
    (translation,) = best.translations()
    return Explanation(
        best.found.task.sentence.words,
        best.target.spell(best.target.words.values),
        translation.score,
        translation.steps,
        list(decisions.values()),
        translation.features,
        weights,
        tables and tables.before.astype(float).round(4).tolist(),
        tables and np.exp(tables.jumps, dtype=float).round(4).tolist(),
    )
