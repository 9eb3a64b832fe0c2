"""Making a model."""

import contextlib
from pathlib import Path
from typing import Any, Unpack

import attrs

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Links, Parallel
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.split import Split
from reorderkit.corpus.splitting import lengths_fit
from reorderkit.experiment.default_rows import spec_of
from reorderkit.experiment.usable import usable
from reorderkit.experiment.variants import parse_variant
from reorderkit.keywords import Sentences
from reorderkit.model.folder import load_model_folder, require_room_for_model, save_tuned_copy
from reorderkit.model.model import Model
from reorderkit.runtime.executor import Executor
from reorderkit.runtime.files import PathLike, temporary_folder
from reorderkit.runtime.progress import log
from reorderkit.runtime.store import store_beside
from reorderkit.settings.fields import among, settings_from
from reorderkit.settings.resources import Resources
from reorderkit.settings.search import search_defaults
from reorderkit.settings.system import Settings
from reorderkit.settings.training import TrainingSettings
from reorderkit.settings.tuning import TuningSettings
from reorderkit.systems.specs import System
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_model, prepared, suggested_limit
from reorderkit.training.steps import MODEL
from reorderkit.tuning.steps import add_tuning, model_of, start_compiling
from reorderkit_core import ReorderkitError


@checked
def train(
    source: Parallel,
    target: Sentences | None = None,
    out: PathLike | None = None,
    *,
    system: str | None = None,
    alignment: Links | None = None,
    source_trees: Sentences | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    tune: bool | None = None,
    dev: Parallel | None = None,
    **settings: Unpack[keywords.ForTrain],
) -> Model:
    """Train and tune one system, and write the model to the folder `out`.

    Give the two texts as `source` and `target`, or give sentence pairs as `source`.

    The weights are tuned on `dev`. Without `dev`, they are tuned on the corpus folder's dev part,
    or else on pairs that are held out from the corpus. The final model is trained on those held-out
    pairs too. Tuning is skipped if `tune` is False, or if the corpus is too small.

    The model stores the search settings as its defaults. If `out` already holds a model, that older
    model is kept beside it, as `NAME.previous`.
    """
    spec = usable([defaults.SYSTEM])[0] if system is None else spec_of(system)
    variant = parse_variant(spec, warns=True)
    flags, resources = inputs.system_flags(settings), settings_from(Resources, settings)
    held_out = inputs.held_out_files(dev=dev)
    for name in sorted(among(TuningSettings, flags).keys() - {"seed"} | held_out.keys()):
        if tune is False:
            raise ReorderkitError(f"--{name} is a setting of tuning. Leave out --no-tune.")
        tune = True
    flags, parsed = flags | variant.changes, variant.system
    training, search, _ = Settings.of(flags)
    folder = temporary_folder() / "model" if out is None else Path(out)
    require_room_for_model(folder)
    languages = source_language, target_language
    given = inputs.corpus_source(source, target, languages, alignment, source_trees)
    given = attrs.evolve(given, held_out=held_out)
    split = given.split(() if tune is False else ("dev",), [parsed], training, only_given=True)
    tuning_set, corpora = None, []
    if tune is not False and (parted := _with_dev(split, training, is_asked_for=bool(tune))):
        corpus = parted.corpus(training)
        tuning_set, corpora = corpus.held_out["dev"], [TrainingData.of(corpus, training)]
        search.check_lengths(tuning_set.source, tuning_set.name)
    # A dev with files of its own takes nothing from train, unless the two overlap.
    if not (corpora and split.given) or any(corpora[0].overlap.values()):
        corpora.insert(0, TrainingData.of(split.whole().corpus(training), training))
    corpora[0].text_for(parsed)  # This refuses a system that cannot get its trees.
    if tuning_set is None and tune is None:
        log.info(f"Tuning is skipped, as it needs {defaults.FEWEST_PAIRS_TO_TUNE} different pairs.")
    with (
        store_beside(folder) as store,
        resources.workspace(folder) as work,
        Executor(store, work, corpora[0].text.words) as executor,
    ):
        _train(executor, corpora, parsed, flags, tuning_set, folder)
    return load_model_folder(folder, is_own=True)


def _train(
    executor: Executor,
    corpora: list[TrainingData],
    system: System,
    flags: dict[str, Any],
    dev: HeldOut | None,
    folder: Path,
) -> None:
    """The model is trained on the first corpus. Its weights are tuned with one of the last."""
    store, compiling = executor.store, start_compiling(executor, [system.search] * bool(dev))
    whole, *without_dev = prepared(executor, corpora)
    if "distortion_limit" not in flags:
        flags = flags | {"distortion_limit": suggested_limit(whole, system.search == "stack")}
    settings = Settings.of(search_defaults(system.search) | flags)
    steps = [add_model(store, whole, system, settings.search)]
    if without_dev:
        log.info("Training twice: on all pairs, and without those that the weights are tuned on.")
    if dev:
        data = without_dev[0] if without_dev else whole
        steps.append(add_tuning(store, data, system, settings, dev, "Tuning", compiling))
    executor.run(*steps)
    model = model_of(steps[0])
    save_tuned_copy(model.tuned_as(model_of(steps[1])) if dev else model, steps[0] / MODEL, folder)


def _with_dev(split: Split, settings: TrainingSettings, is_asked_for: bool) -> Split | None:
    """The corpus with pairs to tune on, or None if it is too small to spare enough of them."""
    if split.given:
        return split
    if is_asked_for:
        return split.holding_out(("dev",), settings.seed)
    if lengths_fit(split.pairs, settings.max_length).sum() >= defaults.FEWEST_PAIRS_TO_TUNE:
        with contextlib.suppress(ReorderkitError):  # Too few of them are different.
            return split.holding_out(("dev",), settings.seed)
    return None
