"""Opening a model."""

import os
from pathlib import Path

from reorderkit.model.folder import load_model_folder
from reorderkit.model.model import Model
from reorderkit.runtime.files import PathLike
from reorderkit.tuning.rounds import Tuning
from reorderkit_core import ReorderkitError

AnyModel = Model | Tuning | PathLike
"""A model, what `tune` returns, a model folder or a `moses.ini`."""


def load(model: AnyModel) -> Model:
    """Load a model from its folder, or from the `moses.ini` of a Moses system."""
    if isinstance(model, Model | Tuning):
        return model if isinstance(model, Model) else model.model
    if not isinstance(model, str | os.PathLike):
        remedy = " `results.model()` gives one." * hasattr(model, "systems")
        raise ReorderkitError(f"a {type(model).__name__} is not a model, nor its path.{remedy}")
    if Path(model).is_file():
        from reorderkit.moses.importing import import_moses

        return import_moses(Path(model))
    return load_model_folder(Path(model))
