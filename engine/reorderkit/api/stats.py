"""Measuring how much a corpus reorders."""

from pathlib import Path
from typing import Unpack

import attrs

from reorderkit import keywords
from reorderkit.analysis.constructions import CLASSES, find_constructions
from reorderkit.analysis.word_order import sampled, with_parsed_side, word_order
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Links, Parallel
from reorderkit.corpus.links import first_links
from reorderkit.corpus.statistics import Statistics, measure
from reorderkit.keywords import Sentences
from reorderkit.report.profile import is_profile_plot, profile_plot
from reorderkit.runtime import files
from reorderkit.runtime.executor import temporary_executor
from reorderkit.runtime.files import PathLike
from reorderkit.settings.system import Settings
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import prepared
from reorderkit.training.word_classes import cluster
from reorderkit_core import ReorderkitError


@checked
def stats(
    source: Parallel,
    target: Sentences | None = None,
    *,
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    plot: PathLike | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    **settings: Unpack[keywords.ForClassify],
) -> Statistics:
    """Measure how much the word order differs between the two languages of a corpus.

    Give the corpus as you would to `train`. It is aligned first, unless it comes with links.

    With `parser` or `source_trees`, the result has a profile, which says for both languages how
    often each kind of dependent stands before its head. It also lists the dependency relations that
    are swapped most. Without trees, it lists pairs of word classes instead. `plot` is an SVG file
    to draw the profile in.
    """
    languages = source_language, target_language
    given = inputs.corpus_source(source, target, languages, alignment, source_trees)
    training = Settings.of(inputs.system_flags(settings)).training
    if plot is not None:
        if not (training.parser or given.trees):
            raise ReorderkitError("--plot draws the profile of word order, so it needs a --parser.")
        files.require_file_replaceable(Path(plot), is_profile_plot, "a profile of word order")
    split = given.split((), [], training)
    with temporary_executor(settings.get("jobs")) as executor:
        text = prepared(executor, [TrainingData.of(split.corpus(training), training)])[0].text
    assert text.links is not None
    statistics = measure(text.links)
    if training.parser and split.parsed_side is not None:
        text = with_parsed_side(sampled(text), training.parser, split.parsed_side)
    elif text.source.trees is None:
        classes = cluster(text.source, CLASSES)
        text = attrs.evolve(text, source=attrs.evolve(text.source, classes=classes))
    assert text.links is not None
    places = first_links(text.links, text.source.words.lengths)
    found = find_constructions(text.source, text.target, places)
    profile = word_order(text) if training.parser or text.source.trees is not None else []
    if plot is not None:
        files.write_text(Path(plot), profile_plot(profile))
    constructions = [cases.construction for cases in found]
    return attrs.evolve(statistics, constructions=constructions, word_order=profile)
