"""The inputs that plugins need beyond the aligned text: word classes and source trees."""

from typing import NamedTuple

import attrs

from reorderkit.reordering.fitting import learners
from reorderkit_core import Array, Need, ReorderkitError, Text
from reorderkit_core.systems import System


class WordClasses(NamedTuple):
    source: Array
    target: Array

    def added_to(self, source: Text, target: Text) -> tuple[Text, Text]:
        return attrs.evolve(source, classes=self.source), attrs.evolve(target, classes=self.target)


def needs_of(system: System) -> set[Need]:
    return {need for learner in learners(system) for need in learner.plugin.description.needs}


def require_trees(
    system: System, given: bool, remedy: str = "Give them with --source-trees."
) -> None:
    if not given and "trees" in needs_of(system):
        raise ReorderkitError(
            f"the system '{system.spec()}' needs parse trees of the source text, in CoNLL-U or "
            f"in brackets. {remedy}"
        )
