"""The model folder: `model.json` beside memory-mapped arrays. Opening one runs none of its code."""

import contextlib
import json
import shutil
from collections.abc import Collection, Iterable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from reorderkit.corpus.tokenizing.subwords import Splitter, Subwords
from reorderkit.corpus.tokenizing.tokenizer import Preprocessing
from reorderkit.model import integrity, validation
from reorderkit.model.arrays import load_tables, load_value, save_tables, save_value, share_arrays
from reorderkit.model.estimators import load_fitted, save_fitted
from reorderkit.model.model import Model, Tables
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.runtime import files
from reorderkit.runtime.progress import log
from reorderkit.settings.search import SearchSettings
from reorderkit.systems.needs import WordClasses, needs_of
from reorderkit.systems.specs import System, parse_system
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError
from reorderkit_core.numeric.validation import LARGEST

FORMAT = 3
MANIFEST, _PREORDERER = "model.json", "preorderer"


def require_room_for_model(folder: Path) -> None:
    """Refuse a folder that holds anything but a model, or whose model has no place to be kept."""
    _require_only_a_model(folder)
    require_room_for_previous(folder)


def require_room_for_previous(folder: Path) -> None:
    if (folder / MANIFEST).is_file():
        _require_only_a_model(previous_of(folder))


def previous_of(folder: Path) -> Path:
    """Where the model is kept that `train` or `tune` last replaced in this folder."""
    folder = folder if folder.name not in ("", "..") else folder.resolve()
    return folder.with_name(f"{folder.name}.previous")


def _keep_previous(folder: Path, manifest: dict[str, Any]) -> None:
    """Link the folder's model to its place beside it, unless `manifest` describes the same one."""
    if not (folder / MANIFEST).is_file():
        return
    with contextlib.suppress(ReorderkitError):  # A damaged model is kept like any other.
        if files.read_json(folder / MANIFEST) == json.loads(json.dumps(manifest)):
            return
    with files.replacing(previous_of(folder)) as draft:
        share_arrays(folder, draft)
        shutil.copyfile(folder / MANIFEST, draft / MANIFEST)
    log.info(f"The model that was in {folder} is kept in {previous_of(folder)}.")


def _require_only_a_model(folder: Path) -> None:
    files.recover(folder)
    try:
        model_files = {MANIFEST, *files.read_json(folder / MANIFEST)["files"]}
    except (OSError, KeyError, TypeError, ReorderkitError):
        model_files = set()
    files.require_replaceable(folder, lambda path: path.name in model_files or files.is_draft(path))


def save_model(model: Model, folder: Path, tables_from: Sequence[Path] = ()) -> None:
    """`tables_from` are folders that together hold the model's tables, which are then linked."""
    reordering = model.reordering
    assert isinstance(reordering, PluginReordering)
    require_room_for_model(folder)
    with files.replacing(folder) as draft:
        if not tables_from:
            save_tables(draft, model.tables)
        for source in tables_from:
            share_arrays(source, draft)
        if reordering.classes:
            save_value(draft, "classes", reordering.classes)
        manifest = {
            "format": FORMAT,
            "system": reordering.system.spec(with_defaults=True),
            **_adjustable(model),
            "preprocessing": model.preprocessing and model.preprocessing.stored(),
            **_stored_subwords(model.subwords),
            "reads_trees": reordering.reads_trees,
            "related_forms": model.tables.related_forms,
            "models": save_fitted(draft, reordering.models),
            **_save_preorderer(draft, reordering.preorderer),
            "files": integrity.file_checksums(draft),
        }
        files.write_json(draft / MANIFEST, manifest)
        _keep_previous(folder, manifest)


def _stored_subwords(subwords: Subwords | None) -> dict[str, Any]:
    if subwords is None:
        return {}
    return {
        "subwords": [splitter.scores for splitter in subwords],
        "whole_words": [splitter.rule() for splitter in subwords],
    }


def save_weights(model: Model, folder: Path) -> None:
    """Store new weights and search settings for the model that the folder holds."""
    manifest = files.read_json(folder / MANIFEST) | _adjustable(model)
    _keep_previous(folder, manifest)
    files.write_json(folder / MANIFEST, manifest)


def save_tuned_copy(model: Model, untuned: Path, folder: Path) -> None:
    """Write a copy of the model in the folder `untuned`, with the weights of `model`."""
    manifest = files.read_json(untuned / MANIFEST) | _adjustable(model)
    require_room_for_model(folder)
    with files.replacing(folder) as draft:
        share_arrays(untuned, draft)
        files.write_json(draft / MANIFEST, manifest)
        _keep_previous(folder, manifest)


def load_model_folder(folder: Path, is_own: bool = False) -> Model:
    """Open a model. If it `is_own`, reorderkit has just written it, and it needs no check."""
    files.recover(folder)
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"is not a folder with a {MANIFEST}" if folder.exists() else "does not exist"
        within = sorted(
            [*folder.glob(f"tuned-1/*/{MANIFEST}"), *folder.glob(f"*/*/tuned-1/*/{MANIFEST}")]
        )
        remedy = f"Try {within[0].parent}" if within else "Make one with `reorderkit train`."
        raise ReorderkitError(f"{folder} {cause}. {remedy}")
    manifest = files.read_json(path)
    try:
        if manifest["format"] > FORMAT:
            raise ReorderkitError(
                f"{folder} has format {manifest['format']}, and this reorderkit reads up to "
                f"{FORMAT}. Upgrade reorderkit."
            )
        model = _load(folder, manifest, is_own or integrity.was_checked(folder))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise ReorderkitError(
            f"{path} is damaged ({type(error).__name__}: {error}). Restore it, or retrain."
        ) from error
    integrity.remember_checked(folder)
    return attrs.evolve(model, folder=folder.absolute())


def holds(folder: Path, model: Model) -> bool:
    """Whether the folder still has this model, apart from its weights and search settings."""
    try:
        stored = files.read_json(folder / MANIFEST)
        is_alike = stored["provenance"]["training"] == model.provenance["training"]
        return bool(is_alike and stored["weights"].keys() == model.weights.keys())
    except (OSError, KeyError, ReorderkitError):
        return False


def _warn_of_changed_plugins(folder: Path, system: System, trained: dict[str, Any]) -> None:
    """Built-in plugins of another release get no warning, as they read their old models."""
    for plugin in system.plugins:
        has_changed = trained.get("plugins", {}).get(plugin.name) not in (None, plugin.checksum())
        if has_changed and not (
            plugin.is_built_in and trained["versions"]["reorderkit"] != version("reorderkit")
        ):
            log.warning(f"the code of '{plugin.name}' has changed since {folder} was trained.")


def _save_preorderer(draft: Path, preorderer: PluginReordering | None) -> dict[str, Any]:
    if preorderer is None:
        return {}
    if preorderer.classes:
        save_value(draft, f"{_PREORDERER}.classes", preorderer.classes)
    models = save_fitted(draft, preorderer.models, _PREORDERER)
    return {_PREORDERER: {"system": preorderer.system.spec(with_defaults=True), "models": models}}


def _load_preorderer(folder: Path, stored: dict[str, Any], tables: Tables) -> PluginReordering:
    system, classes = _system_of(folder, stored), None
    if "classes" in needs_of(system):
        classes = load_value(folder, f"{_PREORDERER}.classes", WordClasses)
        validation.check_classes(classes, tables)
    return PluginReordering(
        system, load_fitted(folder, system, stored["models"], _PREORDERER), classes, False
    )


def _system_of(folder: Path, stored: dict[str, Any]) -> System:
    try:
        needs_of(system := parse_system(stored["system"]))
    except ReorderkitError as error:
        raise ReorderkitError(f"{folder} cannot be opened: {error}") from error
    return system


def _adjustable(model: Model) -> dict[str, Any]:
    return {
        "weights": model.weights,
        **({"search_weights": model.search_weights} if model.search_weights else {}),
        "search": attrs.asdict(model.settings),
        "provenance": model.provenance,
    }


def _require_known(folder: Path, part: str, keys: Iterable[str], known: Collection[str]) -> None:
    """Refuse an unknown key in a part of the manifest that people edit by hand."""
    for key in keys:
        if key not in known:
            remedy = suggestion(key, known)
            raise ReorderkitError(f"{folder / MANIFEST}: '{part}' has no key '{key}'. {remedy}")


def _search_settings(folder: Path, manifest: dict[str, Any]) -> SearchSettings:
    stored, fields = manifest["search"], attrs.fields_dict(SearchSettings)
    _require_known(folder, "search", stored, fields)
    for key, value in stored.items():
        is_flag = fields[key].type is bool
        try:
            if not isinstance(value, int | float) or (is_flag and value not in (0, 1)):
                wanted = "true or false" if is_flag else "a number"
                raise ReorderkitError(f"It must be {wanted}, without quotes, not {value!r}.")
            SearchSettings().changed(**{key: value})
        except ReorderkitError as error:
            raise ReorderkitError(f"{folder / MANIFEST}: '{key}' is wrong. {error}") from error
    return SearchSettings(**stored)


def _load(folder: Path, manifest: dict[str, Any], is_checked: bool) -> Model:
    system = _system_of(folder, manifest)
    needs = needs_of(system)
    tables = load_tables(folder, is_packed=manifest["format"] > 1)
    tables = attrs.evolve(tables, related_forms=max(0, int(manifest.get("related_forms", 0))))
    classes = load_value(folder, "classes", WordClasses) if "classes" in needs else None
    fitted = load_fitted(folder, system, manifest["models"])
    if not is_checked:
        integrity.require_intact(folder, manifest["files"])
    try:
        if not is_checked:
            validation.check_tables(tables)
        if classes:
            validation.check_classes(classes, tables)
    except ValueError as error:
        raise ReorderkitError(
            f"{folder} is damaged: {error}. Copy it again, or retrain."
        ) from error
    stored = manifest.get(_PREORDERER)
    preorderer = _load_preorderer(folder, stored, tables) if stored else None
    reordering = PluginReordering(
        system, fitted, classes, bool(manifest["reads_trees"]), preorderer
    )
    settings, provenance = _search_settings(folder, manifest), dict(manifest["provenance"])
    _warn_of_changed_plugins(folder, system, provenance.get("training", {}))
    model = Model.untuned(tables, reordering, settings, provenance)
    _require_known(folder, "weights", manifest["weights"], model.weights)
    for name in model.weights:
        if not isinstance(manifest["weights"].get(name), int | float):
            raise ReorderkitError(f"{folder / MANIFEST}: the weight '{name}' needs a number.")
    model = model.with_weights([manifest["weights"][name] for name in model.weights])
    if of_search := manifest.get("search_weights"):
        search_weights = {name: float(of_search[name]) for name in model.first_pass().weights}
        model = attrs.evolve(model, search_weights=search_weights)
    if not (np.abs([*model.weight_vector, *model.first_pass().weight_vector]) <= LARGEST).all():
        raise ValueError("a weight is out of range")
    sides, pieces = manifest["preprocessing"], manifest.get("subwords") or ()
    rules = zip(pieces, manifest.get("whole_words", [{}] * len(pieces)), strict=True)
    return attrs.evolve(
        model,
        preprocessing=Preprocessing.of(sides) if sides else None,
        subwords=Subwords(*(Splitter(scores, **rule) for scores, rule in rules))
        if pieces
        else None,
    )
