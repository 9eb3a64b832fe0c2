"""Making a model."""

import contextlib
from pathlib import Path
from typing import Unpack

import attrs

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Links, Parallel
from reorderkit.api.plugins import usable
from reorderkit.corpus.loading import Split
from reorderkit.corpus.splitting import lengths_fit
from reorderkit.experiment.variants import parse_variant
from reorderkit.keywords import Sentences
from reorderkit.model.arrays import load_tables
from reorderkit.model.folder import (
    load_model_folder,
    require_room_for_model,
    save_model,
)
from reorderkit.model.model import Model
from reorderkit.model.settings import SearchChanges, TrainingSettings
from reorderkit.runtime.files import PathLike, temporary_folder
from reorderkit.runtime.progress import log
from reorderkit.runtime.steps import working_on
from reorderkit.runtime.workspace import Workspace
from reorderkit.search.compiling import compiling_ahead
from reorderkit.systems.specs import System
from reorderkit.training.trainer import Trainer
from reorderkit.tuning.rounds import tune_model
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
    **settings: Unpack[keywords.ForTrain],
) -> Model:
    """Train a system on two sides, or on both together, and write it to the folder `out`.

    Its weights are tuned on pairs that are held out for that, or on a corpus folder's `dev`. The
    model is then trained on all pairs. `tune=False` skips the tuning, as does a corpus that is too
    small for it. The model keeps the search's settings as its defaults. A model that `out` already
    holds is kept beside it, as `NAME.previous`.
    """
    variant = parse_variant(usable([defaults.SYSTEM])[0] if system is None else system)
    common, resources = inputs.system_settings(settings)
    for name, flag in keywords.flags_of(keywords.Tuning).items():
        if flag.section == "Tuning" and settings.get(name) is not None:
            if tune is False:
                raise ReorderkitError(f"--{name} is a setting of tuning. Leave out --no-tune.")
            tune = True
    chosen, parsed = common.changed(variant.changes), variant.system
    training, folder = chosen.training, temporary_folder() / "model" if out is None else Path(out)
    require_room_for_model(folder)
    languages = source_language, target_language
    given = inputs.corpus_source(source, target, languages, alignment, source_trees)
    split = given.split(() if tune is False else ("dev",), [parsed], training, only_given=True)
    dev, without_dev = None, None
    if tune is not False and (parted := _with_dev(split, training, is_asked_for=bool(tune))):
        corpus = parted.corpus(training)
        dev, without_dev = corpus.held_out["dev"], Trainer.of(corpus, training)
        chosen.search.common.check_lengths(dev.source, dev.name)
    if without_dev and split.given and not any(without_dev.overlap.values()):
        whole = without_dev  # A folder's own dev takes nothing from its train.
    else:
        whole = Trainer.of(split.whole().corpus(training), training)
    if dev is None and tune is None:
        log.info(f"Tuning is skipped, as it needs {defaults.FEWEST_PAIRS_TO_TUNE} different pairs.")
    with (
        working_on(folder) as steps,
        resources.workspace(folder) as work,
        compiling_ahead([parsed.search] * bool(dev), work.jobs),
    ):
        model, tables = _untuned(whole, parsed, chosen.search, work, steps)
        if dev and without_dev:
            stand_in = model
            if without_dev is not whole:
                log.info("Training once more, without the pairs that the weights are tuned on.")
                same_search = SearchChanges(attrs.asdict(model.settings))
                stand_in, _ = _untuned(without_dev, parsed, same_search, work, steps / "tuning")
            model = model.tuned_as(tune_model(stand_in, dev, chosen.tuning, work, steps).model)
        save_model(model, folder, tables_from=tables)
    return load_model_folder(folder, is_own=True)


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


def _untuned(
    trainer: Trainer, system: System, search: SearchChanges, work: Workspace, steps: Path
) -> tuple[Model, Path]:
    """The model with its starting weights, and the folder of its tables."""
    trainer = trainer.aligned(work, steps)
    assert trainer.text.links is not None
    search = search.with_limit_for(trainer.text.links, says=system.search == "stack")
    # Counting examples takes the most disk, so it comes before the tables take theirs.
    reordering = trainer.reordering(system)
    tables = trainer.stored_tables(system, steps)
    settings = search.for_corpus(trainer.text.source).of(system)
    return trainer.model(reordering, load_tables(tables), settings), tables
