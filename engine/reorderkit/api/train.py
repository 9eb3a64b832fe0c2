"""Making a model."""

from pathlib import Path
from typing import Unpack

from reorderkit import defaults, keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Links, Parallel
from reorderkit.api.plugins import usable
from reorderkit.experiment.variants import parse_variant
from reorderkit.keywords import Sentences
from reorderkit.model.arrays import load_tables
from reorderkit.model.folder import (
    load_model_folder,
    require_room_for_model,
    save_model,
)
from reorderkit.model.model import Model
from reorderkit.runtime.files import PathLike, temporary_folder
from reorderkit.runtime.steps import working_on
from reorderkit.search.compiling import compiling_ahead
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
    tune: bool = False,
    **settings: Unpack[keywords.ForTrain],
) -> Model:
    """Train a system on two sides, or on both together, and write it to the folder `out`.

    With `tune`, some pairs are held out and tuned on. The model keeps the search's settings as its
    defaults.
    """
    variant = parse_variant(usable([defaults.SYSTEM])[0] if system is None else system)
    common, resources = inputs.system_settings(settings)
    for name, flag in keywords.flags_of(keywords.Tuning).items():
        if not tune and flag.section == "Tuning" and settings.get(name) is not None:
            raise ReorderkitError(f"--{name} is a setting of tuning. Add --tune.")
    chosen, parsed = common.changed(variant.changes), variant.system
    training, folder = chosen.training, temporary_folder() / "model" if out is None else Path(out)
    require_room_for_model(folder)
    languages = source_language, target_language
    given = inputs.corpus_source(source, target, languages, alignment, source_trees)
    corpus = given.load(("dev",) if tune else (), [parsed], training)
    trainer = Trainer.of(corpus, training)
    search = chosen.search.for_corpus(corpus.train.source).of(parsed)
    with (
        working_on(folder) as steps,
        resources.workspace(folder) as work,
        compiling_ahead([parsed.search] * tune, work.jobs),
    ):
        trainer = trainer.aligned(work, steps)
        # Counting examples takes the most disk, so it comes before the tables take theirs.
        reordering = trainer.reordering(parsed)
        tables, trainer = trainer.stored_tables(parsed, steps), trainer.for_reordering()
        model = trainer.model(reordering, load_tables(tables), search)
        if tune:
            model = tune_model(model, corpus.held_out["dev"], chosen.tuning, work, steps).model
        save_model(model, folder, tables_from=tables)
    return load_model_folder(folder, is_own=True)
