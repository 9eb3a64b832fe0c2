"""The families of scorer. Each has a module here, and no other code knows one from another."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from reorderkit.search.decisions import Explained
from reorderkit.search.families import callbacks, classifiers, grammar, tables
from reorderkit.search.found import Found
from reorderkit.search.scoring import Weighted
from reorderkit.search.task import Task
from reorderkit_core import Array

Members = Sequence[Weighted[Any]]


class Family(Protocol):
    def weigh(self, members: Members, task: Task, /) -> None:
        """Add them to the task's `scoring`, and to its options' scores."""

    def features(self, members: Members, found: Found, by_arc: bool, /) -> Iterable[Array]:
        """For each: [derivation, feature], or [arc, feature]."""

    def explain(self, member: Weighted[Any], found: Found, values: Array, /) -> Explained:
        """For one derivation, whose `values` are by arc."""


FAMILIES: dict[str, Family] = {
    "table": tables,
    "classifier": classifiers,
    "callback": callbacks,
    "grammar": grammar,
}


def weigh(task: Task) -> None:
    for name, members in _by_family(task):
        FAMILIES[name].weigh(members, task)


def features(found: Found, by_arc: bool = False) -> list[Array]:
    """For each of the task's scorers, in order."""
    values = {
        name: iter(FAMILIES[name].features(members, found, by_arc))
        for name, members in _by_family(found.task)
    }
    return [next(values[member.scorer.family]) for member in found.task.scorers]


def explain(found: Found) -> Explained:
    for member, values in zip(found.task.scorers, features(found, by_arc=True), strict=True):
        yield from FAMILIES[member.scorer.family].explain(member, found, values)


def _by_family(task: Task) -> Iterator[tuple[str, Members]]:
    for name in FAMILIES:
        if members := [member for member in task.scorers if member.scorer.family == name]:
            yield name, members
