"""Asking plugins for translations of their own, and for features of finished ones."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.systems.checks import blaming
from reorderkit.systems.specs import System
from reorderkit_core import Array, Candidates, Fitted, Fixed, PluginError, Ragged, Rescoring, Text
from reorderkit_core.contract.scorers import check_array

PROPOSED = "Proposed0"
"""The group of features that weigh a plugin's own translation against the best of the search's.
All but OWN are differences between the two, and named after the feature that differs."""
OWN, OF_LMS, OF_LENGTH = (f"{PROPOSED}.{name}" for name in ("own", "LM", "WordPenalty0"))
CONSENSUS = "Consensus0"
"""How far the search's list agrees with a translation's n-grams. It is all that the search can say
of a plugin's own translation, which has no derivation."""
_DOUBT = 0.2
"""A plugin favours its own translations, so its weights for those start at this share."""
_SHARPNESS = 0.4


@attrs.frozen(eq=False, slots=False)
class SecondPass:
    system: System
    models: Mapping[str, Mapping[str, Fitted]]

    @functools.cached_property
    def starting_weights(self) -> dict[str, float]:
        """The features and weights that the plugins give for a sentence of one unknown word."""
        probe = InputSentence.probe(self.system.search)
        links = Ragged(np.zeros((1, 2), np.int32), np.arange(2))
        candidates = Candidates(probe.source, probe.target, np.zeros(1, int), probe.options, links)
        return self._with_proposals(self._answers(candidates)[0])

    def proposals(self, source: Text) -> list[list[str]]:
        found: list[list[str]] = [[] for _ in range(source.words.size)]
        for plugin in self.system.with_hook("propose"):
            answer = plugin.call("propose", source=source, models=self.models[plugin.name])
            if not _is_list(answer, len(found)) or not all(
                _is_list(lines) and all(isinstance(line, str) for line in lines) for lines in answer
            ):
                cause = f"it must return a list of strings for each of the {len(found)} sentences"
                raise PluginError(plugin.name, "propose", cause)
            for lines, more in zip(found, answer, strict=True):
                lines += more
        if not self.system.searches and not all(found):
            cause = "it gave a sentence no translation, and the system has no search"
            raise PluginError(plugin.name, "propose", cause)
        return found

    def features(self, candidates: Candidates, scores: Array) -> Array:
        """[candidate, feature]. The `scores` are the search's, and -inf for a plugin's own.

        The differences of PROPOSED are left at 0.
        """
        weights, values = self._answers(candidates)
        names = list(self._with_proposals(weights))
        if names != list(self.starting_weights):
            plugin = min({*names} ^ {*self.starting_weights} or names).partition(".")[0]
            raise PluginError(plugin, "rescore", "its features differ between calls")
        if not self._marks_proposals:
            return values
        values = np.column_stack(
            [values, candidates.consensus(_SHARPNESS * scores), np.isinf(scores)]
        )
        return np.pad(values, ((0, 0), (0, len(names) - values.shape[1])))

    def _with_proposals(self, of_plugins: dict[str, float]) -> dict[str, float]:
        if not self._marks_proposals:
            return of_plugins
        doubted = {
            f"{PROPOSED}.{name}": start if isinstance(start, Fixed) else _DOUBT * start
            for name, start in of_plugins.items()
        }
        own = {OWN: -1.5, f"{PROPOSED}.{CONSENSUS}": 3.0, OF_LMS: 0.08, OF_LENGTH: -0.3}
        return of_plugins | {CONSENSUS: 3.0} | own | doubted

    @property
    def _marks_proposals(self) -> bool:
        return self.system.searches and bool(self.system.with_hook("propose"))

    def _answers(self, candidates: Candidates) -> tuple[dict[str, float], Array]:
        weights, columns = dict[str, float](), [np.zeros((len(candidates), 0))]
        for plugin in self.system.with_hook("rescore"):
            answer = plugin.call("rescore", candidates=candidates, models=self.models[plugin.name])
            with blaming(plugin.name, "rescore"):
                if not isinstance(answer, Rescoring):
                    raise ValueError("it must return a Rescoring")
                shape = len(candidates), len(answer.features)
                check_array("`values` [candidate, feature]", answer.values, shape)
                check_array("its weights", np.array([*answer.features.values()], float), shape[1:])
            weights |= {f"{plugin.name}.{name}": start for name, start in answer.features.items()}
            columns.append(answer.values)
        return weights, np.hstack(columns)


def _is_list(answer: object, size: int | None = None) -> bool:
    is_list = isinstance(answer, Sequence) and not isinstance(answer, str)
    return is_list and size in (None, len(answer))  # type: ignore[arg-type]
