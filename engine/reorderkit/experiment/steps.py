"""The steps of a comparison that follow tuning. `graph.py` connects them.

Each function's arguments are its inputs, and it writes to `job.folder`. A `Path` among the
arguments is the folder of an earlier step.
"""

from pathlib import Path

from reorderkit.analysis.oracle import guided_translations
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import squeezed, tokens
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.experiment.decoding import translate_test
from reorderkit.experiment.outcome import Outcome
from reorderkit.experiment.reference import ReferenceLinks
from reorderkit.experiment.unlinked import Aligner
from reorderkit.model.arrays import load_array, save_array
from reorderkit.runtime import files, progress
from reorderkit.runtime.store import Job
from reorderkit.tuning.forests import Forests
from reorderkit.tuning.further_step import retuned_on
from reorderkit.tuning.steps import BOOTSTRAP_WEIGHTS, WEIGHTS, model_of
from reorderkit_core import Array

HELD_OUT = "held-out.json"
GIVEN = "given.txt"
"""A copy of an outside system's file, so that `--add` can do without the original."""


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
    places, lines = ReferenceLinks.load(links).places, []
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
