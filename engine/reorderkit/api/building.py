"""Making a model: `train` and `tune`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from reorderkit import defaults
from reorderkit.corpus.folder import HeldOut
from reorderkit.files import PathLike, path_list, require_writable
from reorderkit.model.folder import (
    load_model_folder,
    require_room_for_model,
    save_model,
    save_weights,
)
from reorderkit.model.model import Model
from reorderkit.model.settings import split_settings
from reorderkit.model.training import Trainer
from reorderkit.reordering.needs import require_trees
from reorderkit.tuning.rounds import Tuning, TuningSettings, tune_model
from reorderkit_core.systems import parse_system


def train(
    source: PathLike,
    target: PathLike,
    out: PathLike,
    *,
    system: str = defaults.SYSTEM,
    alignment: PathLike | None = None,
    source_trees: PathLike | None = None,
    jobs: int | None = None,
    **settings: Any,
) -> Model:
    """Train a system on two tokenised files, and write it to the folder `out`.

    Further keywords are fields of `TrainingSettings`, or of `SearchSettings`, which the model
    keeps as its defaults.
    """
    parsed, (training, search) = parse_system(system), split_settings(settings)
    require_trees(parsed, source_trees is not None)
    require_room_for_model(Path(out))
    trainer = Trainer.read(source, target, alignment, source_trees, training, jobs).aligned()
    model = trainer.model(parsed, trainer.tables(), search.of(parsed.search))
    save_model(model, Path(out))
    return model


def tune(
    model: PathLike,
    source: PathLike,
    references: PathLike | Sequence[PathLike],
    *,
    source_trees: PathLike | None = None,
    optimizer: str = defaults.OPTIMIZER,
    rounds: int = defaults.TUNING_ROUNDS,
    nbest: int = defaults.TUNING_NBEST,
    encoding: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    **search: float | None,
) -> Tuning:
    """Tune the weights in a model folder, starting from those that it has.

    Further keywords are fields of `SearchSettings`. They are stored with the weights.
    """
    settings = TuningSettings(optimizer=optimizer, rounds=rounds, nbest=nbest, seed=seed)
    dev = HeldOut.read(source, path_list(references), source_trees, encoding)
    loaded = load_model_folder(Path(model))
    loaded.reordering.require_trees(source_trees is not None)
    require_writable(Path(model))
    loaded = attrs.evolve(loaded, settings=loaded.changed_settings(**search))
    loaded.settings.check_lengths(dev.source, source)
    tuning = tune_model(loaded, dev, settings, jobs)
    save_weights(tuning.model, Path(model))
    return tuning
