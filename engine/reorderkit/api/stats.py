"""Measuring how much a corpus reorders."""

from typing import Unpack

import attrs

from reorderkit import keywords
from reorderkit.analysis.constructions import CLASSES, find_constructions
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.classify import aligned
from reorderkit.api.inputs import Links, Parallel
from reorderkit.corpus.links import first_links
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.keywords import Sentences
from reorderkit.training.word_classes import cluster


@checked
def stats(
    source: Parallel,
    target: Sentences | None = None,
    *,
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForClassify],
) -> Statistics:
    """How much a corpus reorders. It is given as to `train`, and aligned if need be.

    Its constructions are dependency relations if trees are given, and else pairs of word classes.
    """
    languages = source_language, target_language
    given = inputs.corpus_source(source, target, languages, alignment, source_trees)
    with aligned(given, [], settings) as (_, data):
        text = data.text
    assert text.links is not None
    words = text.source
    if words.trees is None:
        words = attrs.evolve(words, classes=cluster(words, CLASSES))
    found = find_constructions(words, first_links(text.links, words.words.lengths))
    return attrs.evolve(measure(text.links), constructions=[cases.construction for cases in found])
