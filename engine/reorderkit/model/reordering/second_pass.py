"""Asking plugins for translations of their own, and for features of finished ones."""

import functools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.systems.checks import blaming
from reorderkit.systems.specs import System
from reorderkit_core import Array, Candidates, Fitted, PluginError, Ragged, Rescoring, Text
from reorderkit_core.contract.scorers import check_array

PROPOSED = "Proposed0"
"""The feature that is 1 for a plugin's own translation."""
CONSENSUS = "Consensus0"
"""How far the search's list agrees with a translation's n-grams. It is all that the search can say
of a plugin's own translation, which has no derivation."""
_BESIDE_A_SEARCH = {PROPOSED: -0.5, CONSENSUS: 3.0}
_SHARPNESS = 0.4


@attrs.frozen(eq=False, slots=False)
class SecondPass:
    system: System
    models: Mapping[str, Mapping[str, Fitted]]

    @functools.cached_property
    def starting_weights(self) -> dict[str, float]:
        """They are read off the answers for a sentence of one unknown word."""
        probe = InputSentence.probe(self.system.search)
        links = Ragged(np.zeros((1, 2), np.int32), np.arange(2))
        candidates = Candidates(probe.source, probe.target, np.zeros(1, int), probe.options, links)
        return self._answers(candidates)[0] | (_BESIDE_A_SEARCH if self._marks_proposals else {})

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
        """[candidate, feature]. The `scores` are the search's, and -inf for a plugin's own."""
        weights, values = self._answers(candidates)
        names = [*weights, *list(_BESIDE_A_SEARCH) * self._marks_proposals]
        if names != list(self.starting_weights):
            plugin = min({*names} ^ {*self.starting_weights} or names).partition(".")[0]
            raise PluginError(plugin, "rescore", "its features differ between calls")
        if not self._marks_proposals:
            return values
        return np.column_stack(
            [values, np.isinf(scores), candidates.consensus(_SHARPNESS * scores)]
        )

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
