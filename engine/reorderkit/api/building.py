"""Making a model: `train` and `tune`."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit import defaults
from reorderkit.corpus.folder import HeldOut
from reorderkit.files import PathLike, path_list, require_writable
from reorderkit.model import training
from reorderkit.model.folder import (
    load_model_folder,
    require_room_for_model,
    save_model,
    save_weights,
)
from reorderkit.model.model import Model
from reorderkit.phrases.extraction import PhraseLimits
from reorderkit.search.settings import SearchSettings
from reorderkit.tuning.rounds import Tuning, TuningSettings, tune_model
from reorderkit_core.systems import parse_system


def train(
    source: PathLike,
    target: PathLike,
    out: PathLike,
    *,
    system: str = defaults.SYSTEM,
    alignment: PathLike | None = None,
    lm: PathLike | Sequence[PathLike] = (),
    lm_text: PathLike | Sequence[PathLike] = (),
    lm_order: int = defaults.LM_ORDER,
    phrase_length: int = defaults.PHRASE_LENGTH,
    phrase_ratio: float | None = None,
    max_length: int = defaults.MAX_TRAINING_LENGTH,
    encoding: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    **search: float | None,
) -> Model:
    """Train a system on two tokenised files, and write it to the folder `out`.

    Further keywords are fields of `SearchSettings`, which the model keeps as its defaults.
    """
    parsed, search_settings = parse_system(system), SearchSettings().changed(**search)
    settings = training.TrainingSettings(
        phrases=PhraseLimits(phrase_length, phrase_ratio),
        lm_order=lm_order,
        lm=path_list(lm),
        lm_text=path_list(lm_text),
        max_length=max_length,
        encoding=encoding,
        seed=seed,
    )
    require_room_for_model(Path(out))
    text = settings.read(source, target, alignment)
    given = training.given_language_models(text, settings)
    provenance = settings.provenance(text)
    text = training.aligned(text, seed, jobs)
    tables = training.train_tables(text, given, settings, jobs)
    model = training.train_system(parsed, text, tables, settings, search_settings, provenance, jobs)
    save_model(model, Path(out))
    return model


def tune(
    model: PathLike,
    source: PathLike,
    references: PathLike | Sequence[PathLike],
    *,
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
    dev = HeldOut.read(source, path_list(references), encoding)
    loaded = load_model_folder(Path(model))
    require_writable(Path(model))
    loaded = attrs.evolve(loaded, settings=loaded.settings.changed(**search))
    loaded.settings.check_lengths(dev.source, source)
    tuning = tune_model(loaded, dev, settings, jobs)
    save_weights(tuning.model, Path(model))
    return tuning
