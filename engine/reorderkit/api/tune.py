"""Tuning a model's weights."""

from pathlib import Path
from typing import Any, Unpack

import attrs

from reorderkit import keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Parallel
from reorderkit.api.load import load
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files
from reorderkit.corpus.pairs import read_pairs
from reorderkit.keywords import Sentences, Texts
from reorderkit.model.folder import (
    holds,
    load_model_folder,
    save_weights,
)
from reorderkit.model.model import Model
from reorderkit.model.settings import take_settings
from reorderkit.runtime.files import PathLike, require_writable, temporary_folder
from reorderkit.runtime.steps import working_on
from reorderkit.runtime.workspace import Resources
from reorderkit.tuning.rounds import Tuning, TuningSettings, tune_model


@checked
def tune(
    model: Model | Tuning | PathLike,
    source: Parallel,
    references: Texts = (),
    *,
    source_trees: Sentences | None = None,
    encoding: str | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    columns: str | None = None,
    **settings: Unpack[keywords.ForTune],
) -> Tuning:
    """Tune a model's weights, from those that it has. They replace the ones in its folder.

    Without `references`, the source holds both languages. A `Model` that is given stays as it is:
    the result has the tuned one. The search's settings are stored with the weights.
    """
    rest: dict[str, Any] = {**settings}
    tuning, resources = take_settings(TuningSettings, rest), take_settings(Resources, rest)
    wanted = inputs.texts(references, "the references")
    given = [inputs.sentences(source, "the source")] if wanted else inputs.sides(source)
    require_files([*given, *wanted])
    loaded, home = _with_folder(model)
    if wanted:
        dev = HeldOut.read(given[0], wanted, encoding)
    else:
        languages = source_language, target_language
        dev = HeldOut.of(read_pairs(given, languages, columns, encoding))
    loaded.reordering.require_trees(source_trees is not None)
    folder = home or temporary_folder() / "model"
    require_writable(folder)
    loaded = attrs.evolve(loaded, settings=loaded.changed_settings(**rest))
    known = loaded.tables.source_vocabulary.ids, loaded.tables.target_vocabulary.ids
    dev = dev.tokenized(loaded.preprocessing, *known)
    dev = dev.with_trees(inputs.trees(source_trees), encoding)
    loaded.settings.check_lengths(dev.source, given[0])
    with working_on(folder) as steps, resources.workspace(folder) as work:
        tuned = tune_model(loaded, dev, tuning, work, steps)
        if home:
            save_weights(tuned.model, home)
    return tuned


def _with_folder(model: Model | Tuning | PathLike) -> tuple[Model, Path | None]:
    if not isinstance(model, Model | Tuning):
        return load_model_folder(Path(model)), Path(model)
    loaded = load(model)
    return loaded, loaded.folder if loaded.folder and holds(loaded.folder, loaded) else None
