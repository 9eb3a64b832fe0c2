"""The inputs that plugins need beyond the aligned text: word classes, source trees and rules."""

from typing import NamedTuple

import attrs

from reorderkit.systems.learners import learners
from reorderkit.systems.specs import System
from reorderkit_core import Array, Need, ReorderkitError, RuleLimits, Text

_GIVE_TREES = "Give a --parser for the source's language, or the trees with --source-trees."


class WordClasses(NamedTuple):
    source: Array
    target: Array

    def added_to(self, source: Text, target: Text) -> tuple[Text, Text]:
        return attrs.evolve(source, classes=self.source), attrs.evolve(target, classes=self.target)


def needs_of(system: System) -> set[Need]:
    return {need for learner in learners(system) for need in learner.plugin.description.needs}


def rules_of(system: System) -> RuleLimits | None:
    """The limits of the system's rules with gaps, if it uses those in place of phrases."""
    asked = [(one.name, rules) for one in system.plugins if (rules := one.description.rules)]
    if len(asked) > 1:
        raise ReorderkitError(f"'{asked[0][0]}' and '{asked[1][0]}' each bring rules. Keep one.")
    return asked[0][1] if asked else None


def require_trees(system: System, given: bool, remedy: str = _GIVE_TREES) -> None:
    for learner in () if given else learners(system):
        if "trees" in {*learner.plugin.description.needs} - {*learner.user.description.optional}:
            raise missing_trees(system, remedy)


def missing_trees(system: System, remedy: str = _GIVE_TREES) -> ReorderkitError:
    return ReorderkitError(
        f"the system '{system.spec()}' needs parse trees of the source text, in CoNLL-U or in "
        f"brackets. {remedy}"
    )
