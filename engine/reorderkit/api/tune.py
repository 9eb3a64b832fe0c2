"""Tuning a model's weights."""

from pathlib import Path
from typing import Unpack

import attrs
import numpy as np

from reorderkit import keywords
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.api.inputs import Parallel
from reorderkit.api.load import load
from reorderkit.api.parsing import with_their_trees
from reorderkit.corpus.held_out import HeldOut
from reorderkit.corpus.lines import require_files, tokens
from reorderkit.corpus.overlap import fingerprints
from reorderkit.corpus.pairs import read_pairs
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.tokenizing.fallback import FallbackTokenizer
from reorderkit.keywords import Sentences, Texts
from reorderkit.model.arrays import TRAINED_ON, load_array
from reorderkit.model.folder import (
    holds,
    load_model_folder,
    require_room_for_previous,
    save_weights,
)
from reorderkit.model.model import Model
from reorderkit.runtime.files import PathLike, require_writable, temporary_folder
from reorderkit.runtime.progress import log
from reorderkit.runtime.store import is_in_a_store, store_beside
from reorderkit.settings.fields import among, settings_from
from reorderkit.settings.resources import Resources
from reorderkit.settings.search import SearchSettings
from reorderkit.settings.tuning import TuningSettings
from reorderkit.tuning.rounds import Tuning, tune_model
from reorderkit_core import ReorderkitError


@checked
def tune(
    model: Model | Tuning | PathLike,
    source: Parallel,
    references: Texts = (),
    *,
    source_trees: Sentences | None = None,
    parser: PathLike | None = None,
    encoding: str | None = None,
    source_language: str | None = None,
    target_language: str | None = None,
    columns: str | None = None,
    **settings: Unpack[keywords.ForTune],
) -> Tuning:
    """Tune a model's weights, starting from its current weights, and save them in its folder.

    `source` and `references` are the sentences to tune on. Without `references`, `source` must hold
    sentence pairs. The search settings are saved together with the new weights. The model with its
    earlier weights is kept beside the folder, as `NAME.previous`.

    A `Model` object that you pass in is not changed. The tuned model is the result's `model`.
    """
    tuning, resources = settings_from(TuningSettings, settings), settings_from(Resources, settings)
    wanted = inputs.texts(references, "the references")
    given = [inputs.sentences(source, "the source")] if wanted else inputs.sides(source)
    require_files([*given, *wanted])
    loaded, origin = _with_folder(model)
    home = None if origin is None or is_in_a_store(origin) else origin
    if wanted:
        dev = HeldOut.read(given[0], wanted, encoding)
    else:
        languages = source_language, target_language
        dev = HeldOut.of(read_pairs(given, languages, columns, encoding))
    loaded.reordering.require_trees(bool(source_trees is not None or parser or loaded.parser))
    folder = home or temporary_folder() / "model"
    require_writable(folder)
    require_room_for_previous(folder)
    _require_same_kind_of_text(loaded, dev)
    loaded = attrs.evolve(
        loaded, settings=loaded.changed_settings(**among(SearchSettings, settings))
    )
    known = loaded.tables.source_vocabulary.ids, loaded.tables.target_vocabulary.ids
    dev = dev.tokenized(loaded.preprocessing, *known)
    _, trees = with_their_trees(loaded, dev.source, source_trees, parser, encoding)
    dev = attrs.evolve(dev, trees=trees)
    loaded.settings.check_lengths(dev.source, given[0])
    dev = dev.without_untranslated()
    if origin and not settings.get("keep_overlap"):
        dev = _without_training_pairs(dev, loaded, origin)
    with store_beside(folder) as store, resources.workspace(folder) as work:
        tuned = tune_model(loaded, dev, tuning, work, store)
        if home:
            save_weights(tuned.model, home)
    return tuned


def _require_same_kind_of_text(model: Model, dev: HeldOut) -> None:
    if model.preprocessing is not None:
        return
    vocabularies = model.tables.source_vocabulary, model.tables.target_vocabulary
    for lines, vocabulary in zip(dev.texts, vocabularies, strict=False):
        if looks_raw(lines) and FallbackTokenizer(vocabulary.ids).expects_tokens:
            raise ReorderkitError(
                f"{dev.name} or its references are raw text, and the model was trained on "
                "tokenised text. Tokenise them alike, or train the model on raw text."
            )


def _without_training_pairs(dev: HeldOut, model: Model, folder: Path) -> HeldOut:
    """A model translates those from memory, and weights that suit that suit nothing else."""
    if not (path := folder / f"{TRAINED_ON}.npy").is_file():
        return dev
    references = dev.in_pieces(model.subwords).references
    is_seen = np.any([np.isin(fingerprints(text), load_array(path)) for text in references], axis=0)
    if not is_seen.any():
        return dev
    rest = dev.take(np.flatnonzero(~is_seen).tolist())
    if not any(map(tokens, rest.source)):
        raise ReorderkitError(
            f"the model was trained on every sentence of {dev.name}, so tuning on those would "
            "spoil its weights. Give other sentences, or add --keep-overlap."
        )
    log.warning(
        f"{dev.name}: left out {is_seen.sum():,} of {len(is_seen):,} sentences that the model was "
        "trained on. --keep-overlap keeps them."
    )
    return rest


def _with_folder(model: Model | Tuning | PathLike) -> tuple[Model, Path | None]:
    """The model, and the folder that still holds it, if there is one."""
    if isinstance(model, Model | Tuning):
        home = (loaded := load(model)).folder
        return loaded, home if home and holds(home, loaded) else None
    if is_in_a_store(Path(model)):
        raise ReorderkitError(
            f"{model} is what an experiment has scored, so it stays as it is. Tune a copy of it."
        )
    return load_model_folder(Path(model)), Path(model)
