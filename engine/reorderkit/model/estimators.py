"""Plugins' fitted models in a model folder: their arrays as files, and the rest in the manifest."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.model.arrays import load_array, save_array
from reorderkit.model.reordering.compact import CompactFrequency
from reorderkit.systems.checks import blaming
from reorderkit.systems.learners import estimators_of, learners, templates_for
from reorderkit.systems.specs import System
from reorderkit_core import Array, Fitted, ReorderkitError
from reorderkit_core.contract.examples import Cue
from reorderkit_core.toolkit.templates import template_name

_WORTH_SHARING = 256


def save_fitted(
    folder: Path, models: Mapping[str, Mapping[str, Fitted]], role: str = "plugin"
) -> dict[str, Any]:
    """Write the estimators' arrays, and return the part of the manifest that describes them."""
    described: dict[str, Any] = {plugin: {} for plugin in models}
    saved: dict[str, Array] = {}
    for plugin, by_kind in models.items():
        for key, fitted in by_kind.items():
            with blaming(plugin, "score_orientations"):
                described[plugin][key] = _save_one(folder, f"{role}.{plugin}.{key}", fitted, saved)
    return described


def load_fitted(
    folder: Path, system: System, described: dict[str, Any], role: str = "plugin"
) -> dict[str, dict[str, Fitted]]:
    models: dict[str, dict[str, Fitted]] = {plugin.name: {} for plugin in system.plugins}
    loaded: dict[str, Array] = {}
    for learner in learners(system):
        user = learner.user.name
        for key, stored in described[user].items():
            kind = key.rpartition(".")[2]
            if learner.key(kind) != key:
                continue
            templates = (
                templates_for(system, learner.plugin, kind) if stored["orientations"] else ()
            )
            if learner.plugin is not learner.user:
                # The manifest spells out the options of the system's own plugins alone. One that
                # they build on may read more by default now than when the model was trained.
                templates = tuple(t for t in templates if template_name(t) in stored["templates"])
            if list(map(template_name, templates)) != stored["templates"]:
                raise ReorderkitError(
                    f"{folder} was trained with other templates than plugin "
                    f"'{learner.plugin.name}' has now. Train it again."
                )
            arrays = {}
            for field in stored["arrays"]:
                name, twin = f"{role}.{user}.{key}.{field}", stored.get("same_as", {}).get(field)
                arrays[field] = loaded[twin] if twin else load_array(folder / f"{name}.npy")
                loaded[name] = arrays[field]
            known = {CompactFrequency.__name__: CompactFrequency} | estimators_of(learner.plugin)
            estimator = known[stored["estimator"]](**arrays, **stored["values"])
            estimator.check(len(stored["orientations"]))
            cues = [Cue(**cue) for cue in stored["cues"]] if "cues" in stored else None
            models[user][key] = Fitted(tuple(stored["orientations"]), templates, estimator, cues)
    return models


def _save_one(folder: Path, name: str, fitted: Fitted, saved: dict[str, Array]) -> dict[str, Any]:
    """An array that equals one already `saved`, as two directions' keys do, is only named."""
    if not attrs.has(type(fitted.estimator)):
        raise ValueError("its estimator must be an attrs class, so that it can be stored")
    values = attrs.asdict(fitted.estimator, recurse=False)  # type: ignore[arg-type]
    arrays = [field for field, value in values.items() if isinstance(value, np.ndarray)]
    same_as = {}
    for field in arrays:
        array = values.pop(field)
        if twin := next(
            (other for other, stored in saved.items() if _are_same(array, stored)), None
        ):
            same_as[field] = twin
        else:
            saved[f"{name}.{field}"] = array
            save_array(folder / f"{name}.{field}.npy", array)
    try:
        json.dumps(values, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"its estimator's fields must be arrays or JSON values ({error})"
        ) from error
    return {
        "estimator": type(fitted.estimator).__name__,
        "orientations": fitted.orientations,
        "templates": list(map(template_name, fitted.templates)),
        "arrays": arrays,
        "same_as": same_as,
        "values": values,
        **({} if fitted.cues is None else {"cues": list(map(attrs.asdict, fitted.cues))}),
    }


def _are_same(one: Array, other: Array) -> bool:
    is_large = one.nbytes >= _WORTH_SHARING
    return is_large and one.dtype == other.dtype and np.array_equal(one, other)
