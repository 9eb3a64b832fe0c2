"""What a trained model has learned: each plugin's weights, and the cues of its fitted models."""

from collections.abc import Sequence

import attrs

from reorderkit.model.model import Model, grouped
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.runtime.tables import Shown, TextTable
from reorderkit.training.reordering.cues import LEAST_COUNT
from reorderkit_core.contract.examples import Cue

SPARSE_WEIGHTS_SHOWN = 15
LEGEND = (
    "Count: the training examples with the feature and the orientation. Share: the orientation's "
    "among those with the feature, and overall among all. Evidence: the log-likelihood ratio G. "
    "In a template, b1 and b2 are the example's blocks."
)


@attrs.frozen
class LearnedByPlugin:
    """What one plugin of a model has learned."""

    plugin: str
    weights: dict[str, float]
    """The weights of the plugin's features. Of its sparse features, only those with the largest
    weights are included."""
    cues: dict[str, list[Cue]]
    """For each of the plugin's classifiers, the inputs that best predict an orientation. They are
    grouped by orientation, with the strongest evidence first."""
    notes: list[str]
    """Remarks for the reader, such as why the plugin has no cues."""


@attrs.frozen(repr=False)
class Learned(Shown):
    """What a model has learned. `explain` returns this when it is given no sentence."""

    _labels = 4

    plugins: list[LearnedByPlugin]
    notes: list[str]
    """Remarks on the whole model, such as that its weights have not been tuned."""

    def _summary(self) -> tuple[TextTable, list[str]]:
        rows, notes = [], list(self.notes)
        for part in self.plugins:
            for kind, cues in part.cues.items():
                rows += [(f"{part.plugin}.{kind}", *row) for row in cue_table(cues).rows]
            notes += [" = ".join(row) for row in weight_table(part.weights).rows]
            notes += [f"{part.plugin}: {note}" for note in part.notes]
        return TextTable(("model", *cue_table([]).headings), rows), notes


def learned_by(model: Model) -> Learned:
    reordering = model.reordering
    if not isinstance(reordering, PluginReordering):
        groups = [_of_plugin(model, name) for name in grouped(reordering.starting_weights)]
        return Learned(groups, ["Moses' files hold no counts, so there are no features to rank."])
    plugins = [_of_plugin(model, plugin.name) for plugin in reordering.system.plugins]
    is_tuned = bool(model.tuning_history)
    return Learned(plugins, [] if is_tuned else ["The model's weights have not been tuned."])


def _of_plugin(model: Model, plugin: str) -> LearnedByPlugin:
    reordering, sparse, notes = model.reordering, set(model.reordering.sparse), []
    names = [name for name in reordering.starting_weights if name.partition(".")[0] == plugin]
    moved = [name for name in names if model.weights[name]]
    largest = sorted(sparse.intersection(moved), key=lambda name: (-abs(model.weights[name]), name))
    shown = [name for name in names if name not in sparse] + largest[:SPARSE_WEIGHTS_SHOWN]
    if not moved:
        notes.append("All its weights are 0." if names else "It has no weights.")
    if len(largest) > SPARSE_WEIGHTS_SHOWN:
        notes.append(f"These are the largest of its {len(largest):,} sparse weights other than 0.")
    models = reordering.models[plugin] if isinstance(reordering, PluginReordering) else {}
    for kind, fitted in models.items():
        if fitted.cues == []:
            notes.append(f"No feature of '{kind}' favours an orientation {LEAST_COUNT} times.")
        elif fitted.cues is None and fitted.orientations:
            notes.append("It was trained before features were ranked: train it again to see them.")
        elif fitted.cues is None and sparse.isdisjoint(names):
            notes.append("It learns from whole sequences, so it has no counted features to rank.")
    cues = {kind: fitted.cues for kind, fitted in models.items() if fitted.cues}
    weights = {name: model.weights[name] for name in shown}
    return LearnedByPlugin(plugin, weights, cues, list(dict.fromkeys(notes)))


def weight_table(weights: dict[str, float]) -> TextTable:
    rows = [(name, f"{weight:z.4f}") for name, weight in weights.items()]
    return TextTable(("feature", "weight"), rows)


def cue_table(cues: Sequence[Cue]) -> TextTable:
    rows = []
    for cue in cues:
        feature = cue.orientation, cue.template, " & ".join(cue.values)
        shares = f"{cue.share:.1%}", f"{cue.overall_share:.1%}"
        rows.append((*feature, f"{cue.count:,.0f}", *shares, f"{cue.evidence:,.0f}"))
    headings = "orientation", "template", "value", "count", "share", "overall", "evidence"
    return TextTable(headings, rows)
