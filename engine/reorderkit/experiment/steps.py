"""The steps of a comparison that follow tuning. `graph.py` connects them.

Each function's arguments are its inputs, and it writes to `job.folder`. A `Path` among the
arguments is the folder of an earlier step.
"""

from pathlib import Path

import attrs
import numpy as np

from reorderkit.analysis.constructions import find_constructions
from reorderkit.analysis.oracle import guided_translations
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import squeezed, tokens
from reorderkit.corpus.links import first_links
from reorderkit.corpus.parallel_text import ParallelText, encode
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.corpus.trees.tree import with_trees
from reorderkit.experiment.decoding import translate_test
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.unlinked import Aligner
from reorderkit.model.arrays import load_array, load_value, save_array, save_value
from reorderkit.runtime import files, progress
from reorderkit.runtime.store import Job
from reorderkit.training.alignment.held_out import align_held_out
from reorderkit.training.steps import load_classes
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.further_step import retuned_on
from reorderkit.tuning.steps import BOOTSTRAP_WEIGHTS, WEIGHTS, model_of
from reorderkit_core import Array, Ragged, Text, Vocabulary

HELD_OUT, PLACES, CONSTRUCTIONS = "held-out.json", "places", "constructions.json"
GIVEN = "given.txt"
"""A copy of an outside system's file, so that `--add` can do without the original."""
MAX_CONSTRUCTIONS = 10


def held_out(parts: dict[str, HeldOut], preprocessing: Preprocessing | None, job: Job) -> None:
    """Write dev and test as they are used: split off and tokenised, and also raw if they were."""
    for name, part in parts.items():
        forms = {name: part} | ({f"{name}.detokenized": part.raw} if part.raw else {})
        for stem, form in forms.items():
            files.write_lines(job.folder / f"{stem}.source", form.source)
            for n, lines in enumerate(form.references):
                files.write_lines(job.folder / f"{stem}.target{f'.{n}' if n else ''}", lines)
    described = {name: [len(part.references), part.untranslated] for name, part in parts.items()}
    stored = preprocessing and preprocessing.stored()
    files.write_json(job.folder / HELD_OUT, {"parts": described, "preprocessing": stored})


def decode(
    tuned: Path, test: HeldOut, aligner: Aligner, checked_folds: int, retunes: bool, job: Job
) -> None:
    """Translate test with a tuned model, and write the weights that a later fold may take.

    `checked_folds` is the number of folds that share the sample for timing and search errors, and 0
    skips those checks. If it `retunes`, the weights get one more step of tuning on this test set,
    after it has been translated.
    """
    model, resampled = model_of(tuned), load_array(tuned / BOOTSTRAP_WEIGHTS)
    outcome, forests = translate_test(model, test, job.work, job.label, resampled, checked_folds)
    aligner.with_all_orders(outcome, job.work.jobs).write(job.folder, model.preprocessing)
    if retunes:
        with progress.task("Tuning on the sentences just tested"):
            resampled = retuned_on(Forests.of(forests), test, model, job.work)
        model = model.with_weights(resampled.mean(axis=0))
    weights = {"weights": model.weights, "search_weights": model.search_weights}
    files.write_json(job.folder / WEIGHTS, weights)
    save_array(job.folder / BOOTSTRAP_WEIGHTS, resampled)


def oracle(tuned: Path, test: HeldOut, links: Path, job: Job) -> None:
    """Translate test with each reference's word order to guide the search."""
    places, lines = load_value(links, PLACES, Ragged), []
    with progress.task(job.label, len(test.source)) as advance:
        for line in guided_translations(model_of(tuned), test, places, job.work):
            lines.append(line)
            advance()
    Outcome.without_links(lines).write(job.folder, None)


def pool(folds: list[Path], order: Array, preprocessing: Preprocessing | None, job: Job) -> None:
    """Join one system's translations of the folds. `order` picks from their lines, end to end."""
    Outcome.joined(list(map(Outcome.read, folds)), order).write(job.folder, preprocessing)


def realign(decoded: Path, aligner: Aligner, job: Job) -> None:
    """Give a system's translations the aligner's links in place of their own."""
    aligner.realigned(Outcome.read(decoded), job.work.jobs).write(job.folder, None)


def outside(given: list[str], aligner: Aligner, how: Preprocessing | None, job: Job) -> None:
    """Tokenise an outside system's translations as the references are, and align them."""
    pairs = zip(given, aligner.source, strict=True)
    lines = [line if tokens(source) else "" for line, source in pairs]
    if how:
        known = aligner.train.target.vocabulary.ids
        lines = [how.target.tokenized(squeezed(line), known) for line in lines]
    aligner.with_all_orders(Outcome.without_links(lines), job.work.jobs).write(job.folder, how)
    files.write_lines(job.folder / GIVEN, given)


def reference_links(
    train: ParallelText, source: list[str], reference: list[str], seed: int, job: Job
) -> None:
    """Write, for each word of the source, where its first link is in the reference."""
    links = align_held_out(train, source, reference, seed, job.work.jobs)
    lengths = np.array([len(tokens(line)) for line in source])
    save_value(job.folder, PLACES, first_links(links, lengths))


def reference_order(
    folds: list[Path], order: Array, test: HeldOut, train: Text, classes: Path | None, job: Job
) -> None:
    """Join the folds' reference links, and find the constructions that they swap most often.

    Those are dependency relations if test has trees, and otherwise pairs of the word `classes`.
    """
    parts = [load_value(fold, PLACES, Ragged) for fold in folds]
    values = np.concatenate([part.values for part in parts])
    places = Ragged.cut(values, np.concatenate([part.lengths for part in parts])).take(order)
    save_value(job.folder, PLACES, places)
    source = encode(test.source, Vocabulary(train.vocabulary.ids))
    if classes:
        source = attrs.evolve(source, classes=load_classes(classes))
    else:
        source = with_trees(source, test.trees or [])
    swapped = [
        [attrs.asdict(construction), *(column.tolist() for column in cases)]
        for construction, *cases in find_constructions(source, places)[:MAX_CONSTRUCTIONS]
        if construction.swapped
    ]
    files.write_json(job.folder / CONSTRUCTIONS, {"cases": swapped})
