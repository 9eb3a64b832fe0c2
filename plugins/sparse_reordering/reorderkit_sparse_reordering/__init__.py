"""Sparse orientation features over frequent words and word classes (Cherry 2013)."""

import functools
import itertools
from collections.abc import Mapping
from typing import Any, Literal, cast

import attrs
import numpy as np

import reorderkit_core as core
from reorderkit_core import SCHEMES, Array, at_least, hookimpl, option

Group = Literal["phrase", "previous", "between"]
PLACES = {"phrase": "backward", "previous": "forward"}
EDGES = [(side, edge) for side in ("source", "target") for edge in ("first", "last")]


@attrs.frozen(eq=False, slots=False)
class Features(core.Estimator):
    """Nothing is estimated: it lists the words and classes that have features."""

    source: Array
    target: Array
    """[word, itself or its class]: its place in that side's list, or -1."""
    names: list[str]
    """By template, then by the list of its side, then by orientation."""
    starts: list[int]
    """Of each template's names."""

    @functools.cached_property
    def weights(self) -> dict[str, float]:
        return dict.fromkeys(self.names, 0.0)

    def fires(self, template: int, side: str, words: Array, orientations: Array) -> Array:
        """[word, orientation, 2]"""
        table = getattr(self, side)
        listed = table[np.where(words < len(table), words, 0)][:, None, :]
        first = self.starts[template] + listed * (orientations.max() + 1)
        return np.where(listed < 0, -1, first + orientations[:, None]).astype(np.int32)


@attrs.frozen
class SparseReordering:
    words: int = option(80, "So many of each side's commonest words get features.", at_least(0))
    classes: bool = option(True, "So does each word class.")
    features: tuple[Group, ...] = option(("phrase", "previous", "between"), "Whose words are read.")
    orientations: Literal["msd", "mslr"] = option("msd", "The classes to tell apart.")
    rule: Literal["adjacent", "hierarchical"] = option("hierarchical", "How those are told.")

    @hookimpl
    def describe(self) -> core.Description:
        return core.Description(
            name="sparse_reordering",
            summary="A tuned weight for each frequent word or class in each orientation.",
            paper="Cherry 2013",
            searches=("stack",),
            needs=("classes",) if self.classes else (),
            estimators=(Features,),
        )

    @hookimpl
    def extract_examples(self) -> list[core.Sequences]:
        return [core.Sequences("lists", core.Ragged.of([]))]  # It needs only `events.corpus`.

    @hookimpl
    def score_orientations(self, events: core.Events) -> Features:
        assert events.corpus is not None
        source, target = self._list(events.corpus.source), self._list(events.corpus.target)
        names: list[str] = []
        starts = []
        for group, side, edge in self._templates():
            classes = (
                ("right", "left") if group == "between" else SCHEMES[self.orientations].classes
            )
            starts.append(len(names))
            both = itertools.product((source if side == "source" else target)[1], classes)
            names += [f"{group}.{side}.{edge}:{item}:{name}" for item, name in both]
        return Features(source[0], target[0], names, starts)

    @hookimpl
    def integrate(
        self, sentence: core.Sentence, models: Mapping[str, core.Fitted]
    ) -> list[core.Scorer]:
        lists, options = cast(Features, models["lists"].estimator), sentence.options
        fires: dict[Any, list[Array]] = {}
        for template, (group, side, edge) in enumerate(self._templates()):
            words, classes = getattr(sentence, side).words.values, np.arange(2)
            if group != "between":
                at = (
                    getattr(options, f"{side}_start")
                    if edge == "first"
                    else getattr(options, f"{side}_end") - 1
                )
                words, classes = words[at], np.array(SCHEMES[self.orientations].grouping)
            fires.setdefault(PLACES.get(group, group), []).append(
                lists.fires(template, side, words, classes)
            )
        joined = {place: np.concatenate(parts, axis=2) for place, parts in fires.items()}
        return [core.SparseTable(lists.weights, joined, self.rule)]

    def _templates(self) -> list[tuple[str, str, str]]:
        return [
            (group, *edge)
            for group in dict.fromkeys(self.features)
            for edge in ([("source", "word")] if group == "between" else EDGES)
        ]

    def _list(self, text: core.Text) -> tuple[Array, list[str]]:
        counts = np.bincount(text.words.values, minlength=len(text.vocabulary))
        by_count = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        table, common = np.full((len(counts), 2), -1, np.int32), by_count[: self.words]
        table[common, 0], names = np.arange(len(common)), text.spell(common)
        if self.classes and text.classes is not None:
            _, first, table[by_count, 1] = np.unique(text.classes[by_count], True, True)
            table[by_count, 1] += len(common)
            names += [f"class of {word}" for word in text.spell(by_count[first])]
        return table, names
