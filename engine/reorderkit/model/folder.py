"""The model folder: `model.json` beside memory-mapped arrays. Opening one runs none of its code."""

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit import files
from reorderkit.model.arrays import (
    TABLES,
    load_array,
    load_value,
    save_array,
    save_value,
    share_tables,
)
from reorderkit.model.model import Model, Tables
from reorderkit.reordering.checks import blaming
from reorderkit.reordering.counting import templates_for
from reorderkit.reordering.fitting import learners
from reorderkit.reordering.integration import PluginReordering
from reorderkit.reordering.needs import WordClasses, needs_of
from reorderkit.search.settings import SearchSettings
from reorderkit_core import Fitted, ReorderkitError
from reorderkit_core.systems import System, parse_system
from reorderkit_core.templates import template_name

FORMAT = 1
MANIFEST = "model.json"


def require_room_for_model(folder: Path) -> None:
    """An earlier model may be replaced, and nothing else."""
    files.recover(folder)
    try:
        own = {MANIFEST, *files.read_json(folder / MANIFEST)["files"]}
    except (OSError, KeyError, TypeError, ReorderkitError):
        own = set()
    files.require_replaceable(folder, lambda path: path.name in own or files.is_draft(path))


def save_model(model: Model, folder: Path, tables_from: Path | None = None) -> None:
    """`tables_from` is a folder that already holds the model's tables."""
    assert isinstance(model.reordering, PluginReordering)
    require_room_for_model(folder)
    with files.replacing(folder) as draft:
        if tables_from is None:
            save_value(draft, TABLES, model.tables)
        else:
            share_tables(tables_from, draft)
        if model.reordering.classes:
            save_value(draft, "classes", model.reordering.classes)
        described = {}
        for plugin, models in model.reordering.models.items():
            with blaming(plugin, "score_orientations"):
                described[plugin] = {
                    key: _save_fitted(draft, f"plugin.{plugin}.{key}", fitted)
                    for key, fitted in models.items()
                }
        manifest = {
            "format": FORMAT,
            "system": model.reordering.system.spec(with_defaults=True),
            **_adjustable(model),
            "models": described,
            "files": sorted(path.name for path in draft.iterdir()),
        }
        files.write_json(draft / MANIFEST, manifest)


def save_weights(model: Model, folder: Path) -> None:
    """Store new weights and search settings for the model that the folder holds."""
    files.write_json(folder / MANIFEST, files.read_json(folder / MANIFEST) | _adjustable(model))


def load_model_folder(folder: Path) -> Model:
    files.recover(folder)
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"is not a folder with a {MANIFEST}" if folder.exists() else "does not exist"
        raise ReorderkitError(f"{folder} {cause}. Make one with `reorderkit train`.")
    manifest = files.read_json(path)
    try:
        if manifest["format"] > FORMAT:
            raise ReorderkitError(
                f"{folder} has format {manifest['format']}, and this reorderkit reads up to "
                f"{FORMAT}. Upgrade reorderkit."
            )
        return _load(folder, manifest)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise ReorderkitError(
            f"{path} is damaged ({type(error).__name__}: {error}). Restore it, or retrain."
        ) from error


def _adjustable(model: Model) -> dict[str, Any]:
    return {
        "weights": model.weights,
        "search": attrs.asdict(model.settings),
        "provenance": model.provenance,
    }


def _load(folder: Path, manifest: dict[str, Any]) -> Model:
    try:
        system = parse_system(manifest["system"])
    except ReorderkitError as error:
        raise ReorderkitError(f"{folder} cannot be opened: {error}") from error
    classes = load_value(folder, "classes", WordClasses) if "classes" in needs_of(system) else None
    model = Model.untuned(
        load_value(folder, TABLES, Tables),
        PluginReordering(system, _load_fitted(folder, system, manifest["models"]), classes),
        SearchSettings(**manifest["search"]),
        manifest["provenance"],
    )
    if differing := model.weights.keys() ^ manifest["weights"].keys():
        raise ValueError(f"its weights and its system's features differ in {sorted(differing)}")
    model = model.with_weights([manifest["weights"][name] for name in model.weights])
    if not np.isfinite(model.weight_vector).all():
        raise ValueError("a weight is not a finite number")
    return model


def _save_fitted(folder: Path, name: str, fitted: Fitted) -> dict[str, Any]:
    values = attrs.asdict(fitted.estimator, recurse=False)  # type: ignore[arg-type]
    arrays = [field for field, value in values.items() if isinstance(value, np.ndarray)]
    for field in arrays:
        save_array(folder / f"{name}.{field}.npy", values.pop(field))
    return {
        "estimator": type(fitted.estimator).__name__,
        "orientations": fitted.orientations,
        "templates": list(map(template_name, fitted.templates)),
        "arrays": arrays,
        "values": values,
    }


def _load_fitted(
    folder: Path, system: System, described: dict[str, Any]
) -> dict[str, dict[str, Fitted]]:
    models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
    for learner in learners(system):
        user = learner.user.name
        for key, stored in described[user].items():
            kind = key.rpartition(".")[2]
            if learner.key(kind) != key:
                continue
            templates = templates_for(system, learner.plugin, kind)
            if list(map(template_name, templates)) != stored["templates"]:
                raise ReorderkitError(
                    f"{folder} was trained with other templates than plugin "
                    f"'{learner.plugin.name}' has now. Train it again."
                )
            arrays = {
                field: load_array(folder / f"plugin.{user}.{key}.{field}.npy")
                for field in stored["arrays"]
            }
            estimator = learner.estimators[stored["estimator"]](**arrays, **stored["values"])
            models[user][key] = Fitted(tuple(stored["orientations"]), templates, estimator)
    return models
