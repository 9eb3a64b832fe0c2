"""Decoder integration: the scorers of a sentence, from plugins or from an imported table."""

import abc
import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.trees.tree import Tree, flat_tree, with_trees
from reorderkit.model.reordering.preparation import Preparations
from reorderkit.model.reordering.second_pass import SecondPass
from reorderkit.model.reordering.sentence import InputSentence
from reorderkit.systems.checks import blaming, list_of
from reorderkit.systems.needs import WordClasses, missing_trees
from reorderkit.systems.specs import System
from reorderkit_core import (
    Fitted,
    Fixed,
    Grammar,
    OrderTables,
    PluginError,
    Scorer,
    Search,
    Sentence,
    Text,
)
from reorderkit_core.contract.grammar import is_grammar
from reorderkit_core.contract.hookspecs import SECOND_PASS
from reorderkit_core.contract.scorers import check_runnable


class Reordering(abc.ABC):
    """A model's reordering: all that tells one system from another."""

    preorderer: "PluginReordering | None" = None
    """The model that puts each sentence into another order before the search sees it."""

    @property
    @abc.abstractmethod
    def search(self) -> Search: ...

    @property
    def monotone(self) -> bool:
        return False

    @functools.cached_property
    def grammar(self) -> Grammar | None:
        found = [(name, scorer) for name, scorer in self._probed if is_grammar(scorer)]
        if len(found) > 1:
            raise PluginError(found[1][0], "integrate", "the system already has a Grammar")
        return found[0][1] if found else None

    @property
    def merges_freely(self) -> bool:
        return not self.monotone and (self.grammar is None or self.grammar.glue != "serial")

    @property
    def needs_trees(self) -> bool:
        return False

    def require_trees(self, given: bool) -> None:
        """Raise an error if source trees are needed and not given."""
        return

    def annotated(self, source: Text, target: Text, tree: Tree | None) -> tuple[Text, Text]:
        """One sentence's texts, with the layers that the scorers read."""
        return source, target

    @property
    def prepares(self) -> bool:
        """Whether `prepare` saves time when it is given many sentences at once."""
        return False

    def prepare(self, sources: Sequence[Text]) -> None:
        """Do and keep the expensive work for sentences that will soon be translated."""
        return

    @property
    def has_order_tables(self) -> bool:
        return False

    def order_tables(self, source: Text) -> OrderTables | None:
        """The sentence's expected order, from the first plugin that prepares `OrderTables`."""
        return None

    @property
    def second_pass(self) -> SecondPass | None:
        return None

    def first_pass(self) -> "Reordering":
        """This reordering without its second pass."""
        return self

    def afresh(self) -> "Reordering":
        """A copy that has no prepared sentences in its cache."""
        return self

    @abc.abstractmethod
    def named_scorers(self, sentence: Sentence) -> Iterator[tuple[str, Scorer]]:
        """Each scorer, with the name of the group that its features belong to."""

    def scorers(self, sentence: Sentence) -> list[tuple[str, Scorer]]:
        """The named scorers, checked to have exactly the model's features."""
        named = list(self.named_scorers(sentence))
        if _layout(named) != self._usual_layout and not self._has_usual_features(named):
            names = [name for name, _ in _features(named)]
            group = min({*names} ^ {*self.starting_weights} or names).partition(".")[0]
            raise PluginError(group, "integrate", "its features differ between sentences")
        return named

    def _has_usual_features(self, named: list[tuple[str, Scorer]]) -> bool:
        return [name for name, _ in _features(named)] == [
            name for name, _ in _features(self._probed)
        ]

    @functools.cached_property
    def fixed(self) -> list[str]:
        """The features whose weights are not tuned."""
        return [name for name, weight in self._all_features if isinstance(weight, Fixed)]

    @functools.cached_property
    def sparse(self) -> list[str]:
        named = [(group, scorer) for group, scorer in self._probed if scorer.is_sparse]
        return [name for name, _ in _features(named)]

    @functools.cached_property
    def _usual_layout(self) -> list[tuple[str, list[str]]]:
        return _layout(self._probed)

    @functools.cached_property
    def _probed(self) -> list[tuple[str, Scorer]]:
        """The scorers of a sentence of one unknown word."""
        return list(self.named_scorers(InputSentence.probe(self.search)))

    @property
    def _all_features(self) -> list[tuple[str, float]]:
        """The features of the scorers, and then those of the second pass."""
        later = self.second_pass.starting_weights if self.second_pass else {}
        return [*_features(self._probed), *later.items()]

    @functools.cached_property
    def starting_weights(self) -> dict[str, float]:
        weights: dict[str, float] = {}
        for name, weight in self._all_features:
            if name in weights:
                raise PluginError(name.partition(".")[0], "integrate", f"{name} is named twice")
            weights[name] = float(weight)
        return weights


@attrs.frozen(eq=False, slots=False)
class PluginReordering(Reordering):
    system: System
    models: Mapping[str, Mapping[str, Fitted]]
    classes: WordClasses | None
    reads_trees: bool
    preorderer: "PluginReordering | None" = None
    stops_at_search: bool = False

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle it without its caches, which may hold compiled callbacks."""
        return PluginReordering, attrs.astuple(self, recurse=False)

    @property
    def search(self) -> Search:
        return self.system.search

    @property
    def monotone(self) -> bool:
        return self.system.monotone

    @property
    def needs_trees(self) -> bool:
        return self.reads_trees

    def require_trees(self, given: bool) -> None:
        if self.reads_trees and not given:
            raise missing_trees(self.system)

    def annotated(self, source: Text, target: Text, tree: Tree | None) -> tuple[Text, Text]:
        if self.reads_trees:
            source = with_trees(source, [tree or flat_tree(len(source.words.values))])
        return self.classes.added_to(source, target) if self.classes else (source, target)

    @functools.cached_property
    def prepares(self) -> bool:
        return any(plugin.implements("prepare") for plugin in self.system.plugins)

    def prepare(self, sources: Sequence[Text]) -> None:
        self._preparations.of(sources)

    @functools.cached_property
    def has_order_tables(self) -> bool:
        return self.order_tables(InputSentence.probe(self.search).source) is not None

    def order_tables(self, source: Text) -> OrderTables | None:
        return _order_tables(self._preparations.of([source])[0]) if self.prepares else None

    def order_tables_of_all(self, source: Text) -> list[OrderTables]:
        """The order tables of many sentences, which are not cached."""
        return [tables for tables in map(_order_tables, self._prepared(source)) if tables]

    @functools.cached_property
    def second_pass(self) -> SecondPass | None:
        if self.stops_at_search or not any(map(self.system.with_hook, SECOND_PASS)):
            return None
        by_kind = {name: _ByKind(models) for name, models in self.models.items()}
        return SecondPass(self.system, by_kind)

    def first_pass(self) -> "PluginReordering":
        return self._first_pass if self.second_pass else self

    @functools.cached_property
    def _first_pass(self) -> "PluginReordering":
        return attrs.evolve(self, stops_at_search=True)

    def afresh(self) -> "PluginReordering":
        return attrs.evolve(self, preorderer=self.preorderer and self.preorderer.afresh())

    @functools.cached_property
    def _preparations(self) -> Preparations:
        return Preparations(self._prepared)

    def _prepared(self, source: Text) -> list[dict[str, Any]]:
        each: list[dict[str, Any]] = [{} for _ in range(source.words.size)]
        for plugin in (plugin for plugin in self.system.plugins if plugin.implements("prepare")):
            answer = plugin.call("prepare", source=source, models=_ByKind(self.models[plugin.name]))
            if not isinstance(answer, Sequence | np.ndarray) or len(answer) != len(each):
                cause = f"it must return a list with a result for each of the {len(each)} sentences"
                raise PluginError(plugin.name, "prepare", cause)
            for results, result, length in zip(
                each, answer, source.words.lengths.tolist(), strict=True
            ):
                results[plugin.name] = result
                if isinstance(result, OrderTables):
                    with blaming(plugin.name, "prepare"):
                        result.check(length)
        return each

    def named_scorers(self, sentence: Sentence) -> Iterator[tuple[str, Scorer]]:
        prepared = self._preparations.of([sentence.source])[0] if self.prepares else {}
        for plugin in self.system.plugins:
            models, shown = _ByKind(self.models[plugin.name]), sentence
            if plugin.name in prepared:
                shown = attrs.evolve(sentence, prepared=prepared[plugin.name])
            answer = plugin.call("integrate", sentence=shown, models=models)
            with blaming(plugin.name, "integrate"):
                scorers = list_of(Scorer, answer)  # type: ignore[type-abstract]
                for scorer in scorers:
                    check_runnable(scorer, self.search)
                    scorer.check(sentence)
            yield from ((plugin.name, scorer) for scorer in scorers)


class _ByKind(dict[str, Fitted]):
    def __missing__(self, kind: str) -> Fitted:
        raise KeyError(f"{kind} is no kind of its examples, which are: {', '.join(self) or 'none'}")


def _order_tables(prepared: dict[str, Any]) -> OrderTables | None:
    return next((result for result in prepared.values() if isinstance(result, OrderTables)), None)


def _layout(named: list[tuple[str, Scorer]]) -> list[tuple[str, list[str]]]:
    return [(group, list(scorer.starting_weights())) for group, scorer in named]


def _features(named: Sequence[tuple[str, Scorer]]) -> list[tuple[str, float]]:
    return [
        (f"{group}.{name}", weight)
        for group, scorer in named
        for name, weight in scorer.starting_weights().items()
    ]
