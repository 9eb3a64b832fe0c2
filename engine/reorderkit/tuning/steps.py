"""Tuning as a step of the store, and the steps that compile a search ahead of it."""

import uuid
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import attrs
import numpy as np

from reorderkit.corpus.held_out import HeldOut
from reorderkit.model.arrays import save_array
from reorderkit.model.folder import load_model_folder, save_tuned_copy
from reorderkit.model.model import Model
from reorderkit.runtime import files, progress
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.store import Job, Store
from reorderkit.search import warm_up
from reorderkit.search.decoder import Decoder, best_text
from reorderkit.settings.system import Settings
from reorderkit.settings.tuning import TuningSettings
from reorderkit.systems.specs import System
from reorderkit.training.costs import decoding_seconds
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_model
from reorderkit.training.steps import MODEL
from reorderkit.tuning.rounds import tune_model

DEV_OUTPUT, WEIGHTS, BOOTSTRAP_WEIGHTS = "dev.txt", "weights.json", "bootstrap_weights.npy"
_PASSES_OVER_DEV = 6
"""Tuning takes about as long as translating dev this many times."""
_COMPILING_SECONDS = 40


def add_tuning(
    store: Store,
    data: TrainingData,
    system: System,
    settings: Settings,
    dev: HeldOut,
    label: str,
    after: Sequence[Path],
    bootstraps: bool = False,
    weights_from: Path | None = None,
) -> Path:
    """The step that gives the system's tuned model, with all the steps before it."""
    first, first_pass = system.first_pass(), None
    is_separate = system.has_second_pass and system.searches and not first.has_second_pass
    if is_separate and settings.tuning.rounds and not weights_from:
        first_pass = add_tuning(store, data, first, settings, dev, label, after, bootstraps)
    dev = dev if data.reads_trees(system) else dev.with_trees(None)
    untuned = add_model(store, data, system, settings.search)
    call = partial(tune, untuned, dev, settings.tuning, bootstraps, first_pass, weights_from)
    passes = 0 if weights_from else min(_PASSES_OVER_DEV, 1 + settings.tuning.rounds)
    return store.add(call, label, passes * decoding_seconds(system, dev), after)


def tune(
    untuned: Path,
    dev: HeldOut,
    settings: TuningSettings,
    bootstraps: bool,
    first_pass: Path | None,
    weights_from: Path | None,
    job: Job,
) -> None:
    """Write the tuned model and its translation of dev.

    With `bootstraps`, also write the weights that resamples of dev give, from which tuning's noise
    is measured. `first_pass` is the tuned system without its second pass. `weights_from` is a step
    that has written weights for the same system on other text. Those are taken without any tuning,
    unless the features differ, as sparse features do, which are named after the text.
    """
    model = model_of(untuned)
    if weights_from:
        weights = files.read_json(weights_from / WEIGHTS)
        if list(weights["weights"]) == list(model.weights):
            provenance = model.provenance | {"tuning": settings.provenance(dev)}
            model = attrs.evolve(model, **weights, provenance=provenance)
            save_tuned_copy(model, untuned / MODEL, job.folder / MODEL)
            files.link_or_copy(weights_from / BOOTSTRAP_WEIGHTS, job.folder / BOOTSTRAP_WEIGHTS)
            return
    first, rounds = model_of(first_pass) if first_pass else None, Store(job.checkpoints)
    tuned = tune_model(model, dev, settings, job.work, rounds, job.label, bootstraps, first=first)
    save_tuned_copy(tuned.model, untuned / MODEL, job.folder / MODEL)
    resampled = np.reshape(tuned.retuned if bootstraps else [], (-1, len(model.weights)))
    save_array(job.folder / BOOTSTRAP_WEIGHTS, resampled)
    output = tuned.output
    if model.settings.mbr and bootstraps:  # Tuning itself goes by the best score, not by risk.
        source = dev.in_pieces(model.subwords).source
        found = Decoder(tuned.model).decode_all(source, best_text, job.work, trees=dev.trees)
        output = list(map(model.in_words, found))
    files.write_lines(job.folder / DEV_OUTPUT, output)


def model_of(step: Path) -> Model:
    return load_model_folder(step / MODEL, is_own=True)


def start_compiling(executor: Executor, searches: Iterable[str]) -> list[Path]:
    """Steps that compile the searches on spare cores while training runs, if they are not cached.

    numba compiles on one core, and a search takes as long as all of training's kernels together.
    The result lies in numba's cache, so each step is given a new input, and is never reused.
    """
    cold = sorted(filter(warm_up.needs_compiling, {*searches})) if executor.processes > 1 else []
    calls = [partial(compile_kernels, search) for search in [*cold, *[None] * bool(cold)]]
    steps = [
        executor.store.add(call, "Compiling", _COMPILING_SECONDS, inputs=uuid.uuid4().hex)
        for call in calls
    ]
    if steps:
        progress.log.info(progress.COMPILING)
    executor.start(*steps)
    return steps


def compile_kernels(search: str | None, _job: Job) -> None:
    """Compile one search, or with None the kernels that read a search's forests."""
    if search:
        warm_up.warm_up(search)
    else:
        warm_up.warm_up_readers()
