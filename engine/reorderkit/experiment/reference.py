"""The steps that link test to its references, for the order scores, the oracles and the report."""

from pathlib import Path
from typing import NamedTuple

import attrs

from reorderkit.analysis.constructions import find_constructions
from reorderkit.analysis.word_order import sampled, with_parsed_side, word_order
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.links import first_links, format_links
from reorderkit.corpus.parallel_text import ParallelText, encode
from reorderkit.corpus.trees.parser import TARGET, parse
from reorderkit.corpus.trees.tree import with_trees
from reorderkit.model.arrays import load_value, save_value
from reorderkit.runtime import files
from reorderkit.runtime.store import Job
from reorderkit.training.alignment.evidence import only
from reorderkit.training.alignment.held_out import align_held_out
from reorderkit.training.steps import load_classes
from reorderkit_core import Array, Ragged, Text, Vocabulary

CONSTRUCTIONS, LINKS_TO_CORRECT, GOLD_PLACES = "constructions.json", "links.txt", "places"
PROFILE = "word-order.json"
MAX_CONSTRUCTIONS = 10


class ReferenceLinks(NamedTuple):
    """Each field has a row for each sentence of test."""

    links: Ragged
    """All the aligner's links between the sentence and its first reference."""
    places: Ragged
    """For each source word, where its first link with evidence is in the reference."""
    is_unknown: Ragged
    """For each source word, whether the training text lacks it."""

    @staticmethod
    def load(step: Path) -> "ReferenceLinks":
        return load_value(step, "reference", ReferenceLinks)

    def save(self, step: Path) -> None:
        save_value(step, "reference", self)


def reference_links(
    train: ParallelText, source: list[str], reference: list[str], seed: int, job: Job
) -> None:
    """Align one fold's test set along with its training text."""
    links, has_evidence = align_held_out(train, source, reference, seed, job.work.jobs)
    words = encode(source, Vocabulary(train.source.vocabulary.ids)).words
    is_unknown = Ragged(words.values >= len(train.source.vocabulary), words.offsets)
    places = first_links(only(links, has_evidence), words.lengths)
    ReferenceLinks(links, places, is_unknown).save(job.folder)


def reference_order(
    folds: list[Path],
    order: Array,
    test: HeldOut,
    train: Text,
    classes: Path | None,
    target_parser: str | None,
    job: Job,
) -> None:
    """Join the folds' reference links, and find the constructions that they swap most often.

    Those are dependency relations if either side has trees, and else pairs of the word `classes`.
    """
    by_field = zip(*map(ReferenceLinks.load, folds), strict=True)
    reference = ReferenceLinks(*(Ragged.join(parts).take(order) for parts in by_field))
    reference.save(job.folder)
    lines = (format_links(reference.links.row(row)) for row in range(reference.links.size))
    files.write_lines(job.folder / LINKS_TO_CORRECT, lines)
    source = encode(test.source, Vocabulary(train.vocabulary.ids))
    target = encode(test.references[0])
    if target_parser:
        target = with_trees(target, parse(target_parser, test.references[0]))
    elif classes:
        source = attrs.evolve(source, classes=load_classes(classes))
    else:
        source = with_trees(source, test.trees or [])
    found = find_constructions(source, target, reference.places)[:MAX_CONSTRUCTIONS]
    swapped = [
        [attrs.asdict(construction), *(column.tolist() for column in cases)]
        for construction, *cases in found
        if construction.swapped
    ]
    files.write_json(job.folder / CONSTRUCTIONS, {"cases": swapped})


def profile(text: ParallelText, target_parser: str | None, job: Job) -> None:
    """Write the profile of word order, from the parser or else from the source's trees."""
    if target_parser:
        text = with_parsed_side(sampled(text), target_parser, TARGET)
    files.write_json(job.folder / PROFILE, {"rows": list(map(attrs.asdict, word_order(text)))})


def gold_order(places: Ragged, job: Job) -> None:
    """Store the places that people's links give, so that scores need only the run's own files."""
    save_value(job.folder, GOLD_PLACES, places)
